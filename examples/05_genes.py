# %% [markdown]
# # Genes
# Which few of 2,000 genes vary together across 62 colon samples?
#
#     python 05_genes.py [colon_alon.csv.gz]
#
# The data are from Alon et al., PNAS 96:6745 (1999). Without the path they are simulated.

# %%
import time

import gene_data
import numpy as np
from course import path_argument, save

import dspca

X, labels, accessions = gene_data.colon(path_argument(1))
A = np.cov(X.T)

# %% [markdown]
# Covariances under rho cannot matter, and nearly all are. So the solver works on a small block,
# and proves that the rest of the matrix would not change its answer.

# %%
started = time.perf_counter()
result = dspca.sdp_spca(A, rho=0.5)
seconds = time.perf_counter() - started

x = result["x"]
print(f"{np.count_nonzero(x)} of {len(x)} genes, in {seconds:.3f} s")
for gene in np.argsort(-abs(x))[: np.count_nonzero(x)]:
    print(f"  {accessions[gene]:10} {x[gene]:+.3f}")
gap = result["upper_bound"] - result["objective"]
print(f"objective {result['objective']:.7f}, certified gap {gap:.1e}")

# %% [markdown]
# To ask for a number of genes and not a price, give the samples to `sparse_pca`.

# %%
ten = dspca.sparse_pca(X, k=10, n_components=2, feature_names=accessions)
print(dspca.summary(ten))
save(dspca.plot_loadings(ten).figure, "05_loadings")
