# %% [markdown]
# # The relaxation and its certificate
# Choosing the best k variables is NP-hard. Replace xx' by any semidefinite X of trace 1, and the
# count of variables by a penalty on the sum of |X|, and the problem becomes convex.

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
from course import save

import dspca

A, names = dspca.pitprops()
rho = 0.3
result = dspca.sdp_spca(A, rho)
X, U = result["X"], result["U"]

# %% [markdown]
# There is no need to trust the solver. Any such X gives a value below the optimum, and any U with
# entries within rho gives one above it. If the two meet, both are optimal.

# %%
print("largest |U|:", abs(U).max())
print("from below: ", np.trace(A @ X) - rho * abs(X).sum())
print("from above: ", np.linalg.eigvalsh(A + U)[-1])

# %% [markdown]
# The same U says something about the hard problem: no k variables explain more than
# lambda_max(A + U) + rho k. Each rho draws one line. Thirteen variables are few enough to check.

# %%
ks = np.arange(1, 14)
best = [
    max(np.linalg.eigvalsh(A[np.ix_(s, s)])[-1] for s in combinations(range(13), k)) for k in ks
]
figure, ax = plt.subplots()
ax.plot(ks, best, "ko", label="best k variables, by enumeration")
for rho, style in [(0.05, ":"), (0.3, "-"), (0.6, "--")]:
    ax.plot(
        ks, dspca.sdp_spca(A, rho)["upper_bound"] + rho * ks, style, label=f"bound at rho = {rho}"
    )
ax.set(xlabel="variables, k", ylabel="variance", ylim=(0.8, 5))
ax.legend()
save(figure, "02_bounds")

# %% [markdown]
# Block coordinate ascent solves the same relaxation a row at a time, and closes the same gap.

# %%
ascent = dspca.bca_spca(A, 0.1, tol=1e-6)
save(dspca.plot_convergence(ascent).figure, "02_ascent")
