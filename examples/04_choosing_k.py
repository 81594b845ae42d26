"""
4. Choosing k
=============

**Can the right number of variables, k, be read from the data?**

These 150 simulated samples have one factor on 8 of 100 variables, so the answer should be 8.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

random = np.random.default_rng(0)
data = random.normal(size=(150, 100))
data[:, :8] += 0.8 * random.normal(size=(150, 1))

# %%
# The *path* is the best variance for each k. It can only rise, since any variable fits a little of
# the noise. *Cross-validation* removes that bias: it fits four fifths of the samples, measures the
# variance of the fifth that was *held out*, and takes turns.

choice = dspca.choose_k(data, range(1, 21))
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.2), sharey=True)
dspca.plot_path(dspca.sparse_pca_path(data, range(1, 21)), left)
dspca.plot_path(choice, right)
save(figure, "04_path", simulated=True)
print("chosen:", choice["best_k"])

# %%
# On the left the curve only bends at 8. On the right it stops rising there. ``choose_k`` takes the
# least k that is within one standard error of the best, so yes: it finds the 8.
#
# Would other samples have chosen the same variables? Draw the samples again, with replacement, and
# count. Asked for 10, the fit takes the factor's 8 every time, and two others by luck.

stability = dspca.selection_frequency(data, 10, runs=50)
save(dspca.plot_frequency(stability).figure, "04_stability", simulated=True)

# %%
# Exercises
# ---------
# 1. What does ``choose_k`` say of the last 30 variables, which are pure noise?
# 2. And of a factor that is on every variable?
# 3. ``PrimalDec`` also takes a k. Does it give k variables?
#
# Solutions
# ---------
# It warns in both cases, and sets ``like_noise`` in the first and ``at_limit`` in the second.
# ``PrimalDec``'s k steers the number of variables, but does not fix it.

for samples in data[:, 70:], data[:, 70:] + random.normal(size=(150, 1)):
    with warnings.catch_warnings(record=True, action="always") as caught:
        dspca.choose_k(samples, range(1, 9))
    print(caught[0].message)
save(dspca.CardversusKPlots(30)[0], "04_cardinality", simulated=True)
