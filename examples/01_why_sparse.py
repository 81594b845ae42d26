# %% [markdown]
# # Why sparse?
# Ordinary PCA gives every variable a loading, even those that hold only noise. This is the
# ten-variable example of the toolbox's guide: a signal on every other variable, under noise.

# %%
import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

B = np.random.default_rng(0).random((10, 10))
v = np.array([1, 0] * 5)
A = B.T @ B + 15 * np.outer(v, v)
A /= A.max()

# %% [markdown]
# `PrimalDec` is told roughly how many variables to keep. `DSPCA` is told the price of one, rho.

# %%
loadings = {
    "PCA": np.abs(np.linalg.eigh(A)[1][:, -1]),
    "PrimalDec, k = 4": dspca.PrimalDec(A, 4)[0],
    "DSPCA, rho = 0.5": dspca.DSPCA(A, 0.5, 1e-3, 5000, 0)[2],
}
figure, axes = plt.subplots(1, 3, figsize=(10, 3.2), sharey=True)
for ax, (name, x) in zip(axes, loadings.items(), strict=True):
    print(f"{name:18} {np.sum(abs(x) > 0.01):2} variables explain {x @ A @ x:.3f}")
    ax.bar(range(1, 11), x)
    ax.set(title=name, xlabel="variable", xticks=range(1, 11))
axes[0].set_ylabel("loading")
save(figure, "01_loadings")

# %% [markdown]
# The sparse components drop the noise and keep most of the variance. On real measurements, that
# is the difference between a component that can be named and one that cannot.

# %%
study = dspca.PitpropsTest()
