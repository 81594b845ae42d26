"""
5. Genes
========

**Which few of 2,000 genes vary together across 62 samples of colon tissue?** ::

    python 05_genes.py [colon_alon.csv.gz]

The data are from Alon et al., PNAS 96:6745 (1999). Without them the lesson simulates some, and the
text, which is about the real ones, does not apply. A is the genes' covariance, and rho the price of
a gene in the relaxation of lesson 2.
"""

import gene_data
import numpy as np
from course import real_data, save

import dspca

path = real_data(1, "colon_alon.csv.gz")
X, labels, accessions = gene_data.colon(path)
descriptions = gene_data.listed(path, "description") or [""] * len(accessions)
A = np.cov(X.T)

# %%
# Nearly all the covariances are under rho. That splits the genes into small groups which can be
# solved apart, and so the solver is fast. Within a group every covariance still counts. The table
# gives each chosen gene's GenBank accession, its loading and its description.

result = dspca.sdp_spca(A, rho=0.5)
x = result["x"]
print(f"{np.count_nonzero(x)} of {len(x)} genes")
for gene in np.argsort(-abs(x))[: np.count_nonzero(x)]:
    print(f"  {accessions[gene]:8} {x[gene]:+.3f}  {descriptions[gene][:66]}")
gap = result["upper_bound"] - result["objective"]
print(f"objective {result['objective']:.7f}, certified gap {gap:.1e}")

# %%
# The six genes of the table in the toolbox's guide are all here: J02854, T92451, T60155, H43887,
# M63391 and T47377. To ask for a number of genes and not a price, give the samples to
# ``sparse_pca``.

ten = dspca.sparse_pca(X, k=10, n_components=2, feature_names=accessions)
save(dspca.plot_loadings(ten).figure, "05_loadings", simulated=path is None)

# %%
# No ten genes vary together more than the first ten in the figure. By their descriptions in the
# table, several are genes of muscle: myosin, tropomyosin, actin and desmin.
#
# Exercises
# ---------
# 1. Is it safe to set the covariances under rho to zero before solving?
# 2. How many of the ten genes would most other sets of 62 samples choose?
#
# Solutions
# ---------
# It is not safe: the answer changes from 24 genes to 12. And a proved optimum can still be partly
# luck, as the frequencies show.

zeroed = dspca.sdp_spca(np.where(abs(A) > 0.5, A, 0), rho=0.5)
print("with small covariances zeroed:", np.count_nonzero(zeroed["x"]), "genes")
stability = dspca.selection_frequency(X, 10)
print("frequencies of the ten:", np.sort(stability["frequency"][stability["selected"]])[::-1])
