# %% [markdown]
# # Stochastic methods
# With very many samples, even forming the covariance is too slow. `cvx_spca` looks at one sample
# at a time. These are simulated, with a factor on 10 of 200 variables.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

random = np.random.default_rng(0)
data = random.normal(size=(5000, 200))
data[:, :10] += random.normal(size=(5000, 1)) * np.linspace(0.4, 1, 10)

# %% [markdown]
# One sample's gradient is noisy, and the noise keeps Prox-SGD's zeros from settling. Prox-SVRG
# corrects each sample against one full gradient an epoch, so its noise dies away.

# %%
with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
    options = {"gamma": 0.05, "epoch_length": 1000, "maxiter": 15, "tol": 1e-9}
    runs = {solver: dspca.cvx_spca(data, solver=solver, **options) for solver in ("svrg", "sgd")}
best = dspca.cvx_spca(data, 0.05, tol=1e-12)["history"]["objective"][-1]

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6))
for (solver, run), style in zip(runs.items(), ("o-", "s--"), strict=True):
    left.semilogy(run["history"]["objective"] - best, style, label=f"Prox-{solver.upper()}")
    right.plot(run["history"]["cardinality"], style)
left.set(xlabel="epoch", ylabel="objective above the optimum")
right.set(xlabel="epoch", ylabel="nonzero loadings", ylim=0)
left.legend()
save(figure, "08_svrg_and_sgd")

# %% [markdown]
# As gamma falls, the factor's variables enter first, and the noise only much later.

# %%
path = dspca.cvx_spca_path(data)
figure, ax = plt.subplots()
noise = ax.semilogx(path["gamma"], path["z"][10:].T, ":", color="grey")
factor = ax.semilogx(path["gamma"], path["z"][:10].T, color="C0")
ax.legend([factor[0], noise[0]], ["the factor's variables", "the others"])
ax.set(xlabel="gamma", ylabel="entry of z")
save(figure, "08_path")

# %% [markdown]
# The linear term w decides where the method looks. The paper draws it at random, and then finds
# the factor's variables only by chance.

# %%
for w in (None, "random"):
    found = np.count_nonzero(dspca.cvx_spca(data, k=10, w=w)["x"][:10])
    print(f"w = {w or 'the leading eigenvector'}: {found} of the 10")
