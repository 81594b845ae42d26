# %% [markdown]
# # The three exponentials
# Each step of `DSPCA` needs exp((A + U) / mu). `algo` 1 takes it from all the eigenvalues, 2 from
# a ratio of two polynomials, and 3 from the few eigenvalues that count.

# %%
import math
import warnings

import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

# %% [markdown]
# A Padé approximant is excellent near zero and useless far from it. So `algo` 2, with degree 6,
# halves the matrix until its norm is under 1/2, and then squares the result as many times.

# %%
t = np.geomspace(0.05, 10, 200)
figure, ax = plt.subplots()
for degree, style in [(2, ":"), (4, "--"), (6, "-")]:
    terms = [math.comb(degree, j) / math.perm(2 * degree, j) for j in range(degree, -1, -1)]
    error = abs(np.polyval(terms, -t) / np.polyval(terms, t) * np.exp(t) - 1)
    ax.loglog(t, np.maximum(error, 1e-16), style, label=f"degree {degree}")
ax.axvline(0.5, color="grey", linewidth=1)
ax.set(xlabel="t", ylabel="relative error of the approximant to exp(-t)")
ax.legend()
save(figure, "03_pade_error")


# %% [markdown]
# Time forty steps of each, on simulated covariances with one sparse factor.


# %%
def covariance(n, strength):
    noise = np.random.default_rng(0).normal(size=(n, n))
    factor = np.arange(n) < n // 10
    return noise.T @ noise / n + strength * np.outer(factor, factor) / factor.sum()


sizes = [25, 50, 100, 200]
figure, ax = plt.subplots()
for algo, name, style in [(1, "full", "o-"), (2, "Padé", "s--"), (3, "partial", "^:")]:
    with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
        runs = [dspca.DSPCA(covariance(n, 20), 0.3, 1e-2, 41, 0, algo, nargout=7) for n in sizes]
    ax.loglog(sizes, [run[6][-1] for run in runs], style, label=f"algo {algo}: {name}")
ax.set(xlabel="variables, n", ylabel="seconds for 40 steps")
ax.set_xticks(sizes, sizes)
ax.set_xticks([], minor=True)
ax.legend()
save(figure, "03_running_time")

# %% [markdown]
# How many eigenvalues count depends on how crowded the top of the spectrum of A + U is, and that
# changes as U moves. Past a tenth of them, `algo` 3 computes them all.

# %%
*_, gaps, seconds, percents = dspca.DSPCA(covariance(150, 4), 0.15, 2e-2, 5000, 0, 3, nargout=8)
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), sharey=True)
left.semilogy(seconds, percents, ".")
left.set(xlabel="seconds", ylabel="eigenvalues used, %")
right.loglog(gaps, percents, ".")
right.set(xlabel="duality gap")
right.invert_xaxis()
save(figure, "03_eigenvalues_used")
