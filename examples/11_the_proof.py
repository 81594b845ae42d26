"""
11. How the proof works
=======================

**How can every set of k variables be ruled out, without looking at them?**

A is a covariance. The *value* of a set of variables is the most variance that they can explain: the
top eigenvalue of their block of A. To prove a set the best, take a *threshold* t just above its
value, and show that no set of k reaches t. This lesson does so by hand, on simulated samples with a
factor on 8 of 300 variables.
"""

import math
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

random = np.random.default_rng(0)
data = random.normal(size=(100, 300))
data[:, :8] += random.normal(size=(100, 1)) * np.linspace(1, 0.6, 8)
A, k = np.corrcoef(data.T), 5
fewer, t = dspca.sparse_pca_path(A, [k - 1, k], covariance=True)["upper_bound"]
print(f"there are {math.comb(300, k):,} sets to rule out")

# %%
# The core
# --------
# Suppose that the problem is solved for k - 1, so that no such set passes t - delta. Then every
# member j of a set that reaches t adds delta or more. It can do so only if its k - 1 largest
# squared covariances with the others add up to at least delta (t - A[j, j]). Drop the variables
# that fail. That lowers the sums of the rest, so test again. What is left is the *core*.


def core(A, k, t, delta):
    """The core, and every variable's sum in the first round over what it needs."""
    left, first = np.arange(len(A)), None
    while True:
        squares = A[np.ix_(left, left)] ** 2 * (1 - np.eye(len(left)))
        sums = np.sort(squares)[:, 1 - k :].sum(axis=1) / (delta * (t - A[left, left]))
        first = sums if first is None else first
        if (sums >= 1).all():
            return left, first
        left = left[sums >= 1]


left, sums = core(A, k, t, delta=t - fewer)
figure, ax = plt.subplots()
ax.semilogy(range(1, 301), np.sort(sums)[::-1], ".", label="variables")
ax.axhline(1, color="C1", linestyle="--", label=f"what a member needs: {np.sum(sums >= 1)} have it")
ax.set(xlabel="rank of the variable", ylabel="squared covariances, over delta (t - A[j, j])")
ax.legend()
save(figure, "11_core", simulated=True)

# %%
# Every variable under the line is ruled out, and with it every set that it is in. So few are left
# that their sets can be tried.

values = [np.linalg.eigvalsh(A[np.ix_(s, s)])[-1] for s in combinations(left, k)]
print(f"a core of {len(left)} has {len(values)} sets; the best is {max(values, default=0):.8f}")
print(f"t is {t:.8f}")

# %%
# None reaches t, which is the proof. The case k - 1 is proved in the same way from k - 2, and so on
# down to one variable. ``sparse_pca`` takes all those sizes together. Where a core is still large,
# it splits that into the sets with and without a variable, and closes most of the branches with a
# bound on eigenvalues.
#
# Exercises
# ---------
# 1. How large is the core if t is 2% higher? What does that prove?
# 2. How large is it for the last 40 variables, which are pure noise?
#
# Solutions
# ---------
# A higher t is easier, and proves that the answer is within 2% of the best. That is the kind of
# bound that you get when ``effort`` runs out. On noise the last variable adds little and no
# covariance stands out, so the core keeps them all: noise is the hard case.

print("2% higher:", len(core(A, k, 1.02 * t, 1.02 * t - fewer)[0]))
noise = A[260:, 260:]
fewer, t = dspca.sparse_pca_path(noise, [k - 1, k], covariance=True)["upper_bound"]
print("noise:", len(core(noise, k, t, t - fewer)[0]), "of 40")
