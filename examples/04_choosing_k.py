# %% [markdown]
# # Choosing k
# These simulated samples have one factor on 8 of 100 variables. Can the 8 be read from the data?

# %%
import numpy as np
from course import save

import dspca

random = np.random.default_rng(0)
data = random.normal(size=(150, 100))
data[:, :8] += 0.8 * random.normal(size=(150, 1))

# %% [markdown]
# Variance climbs while real variables join, and levels off once only noise is left. Each point is
# proved to be the best for its k, so the bend is in the data, and is no failure of the search.

# %%
path = dspca.sparse_pca_path(data, range(1, 17))
save(dspca.plot_path(path).figure, "04_path")
print(dspca.summary(dspca.sparse_pca(data, 8)))

# %% [markdown]
# The toolbox's `PrimalDec` bounds the sum of |X| by k, which steers the number of variables but
# does not fix it. `sparse_pca` gives exactly k.

# %%
figure, numbers = dspca.CardversusKPlots()
save(figure, "04_cardinality")
