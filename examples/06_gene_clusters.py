# %% [markdown]
# # Do a few genes cluster the samples as well as all of them?
#
#     python 06_gene_clusters.py [colon_alon.csv.gz lymphoma_alizadeh.csv.gz]
#
# The data are from Alon et al., PNAS 96:6745 (1999), and Alizadeh et al., Nature 403:503 (2000).
# Without the paths they are simulated.

# %%
import gene_data
import matplotlib.pyplot as plt
import numpy as np
from course import path_argument, save

import dspca

studies = {
    "colon": gene_data.colon(path_argument(1)),
    "lymphoma": gene_data.lymphoma(path_argument(2)),
}


# %% [markdown]
# Put the samples on two factors of k genes each, deflating as the toolbox does. The Rand index
# says how well k-means then recovers the diagnoses. The separation is how far the commonest
# diagnosis lies from the others.


# %%
def study(X, labels, k):
    factors = dspca.sparse_pca(X, k, 2, deflation="hotelling", tol=1e-2)
    scores = dspca.transform(factors, X)
    classes, sizes = np.unique(labels, return_counts=True)
    common = labels == classes[sizes.argmax()]
    genes = factors["loadings"].any(axis=1).sum()
    rand = dspca.CalculateRands(scores, len(classes), labels, seed=0)
    return factors, (genes, rand, dspca.separation(scores[common], scores[~common]))


# %%
for name, (X, labels, _) in studies.items():
    X = gene_data.most_variable(X, 500)
    name += "" if path_argument(1 + (name == "lymphoma")) else " (simulated)"
    fits = {k: study(X, labels, k) for k in (2, 4, 7, 10, 15, 25, 500)}
    genes, rand, separation = np.array([measures for _, measures in fits.values()]).T
    print(f"{name}\n  genes  Rand index  separation")
    for row in zip(genes, rand, separation, strict=True):
        print("  {:5.0f}  {:10.3f}  {:10.2f}".format(*row))

    figure, axes = plt.subplots(2, 2, figsize=(9, 7))
    figure.suptitle(name)
    dspca.plot_scores(fits[500][0], X, labels, axes[0, 0]).set_title("PCA: 500 genes")
    dspca.plot_scores(fits[7][0], X, labels, axes[0, 1]).set_title("sparse: 7 genes a factor")
    for ax, values, label in zip(
        axes[1], (rand, separation), ("Rand index", "separation"), strict=True
    ):
        ax.plot(genes[:-1], values[:-1], "o-", label="sparse factors")
        ax.axhline(values[-1], color="grey", linestyle="--", label="PCA")
        ax.set(xlabel="genes in the two factors", ylabel=label)
        ax.legend()
    save(figure, f"06_{name.split()[0]}")
