"""sparse_pca against scikit-learn's SparsePCA, in time and in variance."""

from functools import partial

import numpy as np
from inputs import colon, lymphoma
from sklearn.decomposition import SparsePCA
from timing import best_times, fact, peak_megabytes, row, seconds

import dspca

WIDE = """
import dspca, inputs
dspca.sparse_pca(inputs.planted(200, 50_000, 10), 10)
"""


def alpha_near(X, k):
    """The penalty that brings scikit-learn nearest to k loadings, and those loadings."""
    low, high, found = 0, np.linalg.norm(X - X.mean(axis=0), axis=0).max(), {}
    for _ in range(9):
        alpha = (low + high) / 2
        found[alpha] = SparsePCA(1, alpha=alpha, random_state=0).fit(X).components_[0]
        if np.count_nonzero(found[alpha]) == k:
            break
        low, high = (alpha, high) if np.count_nonzero(found[alpha]) > k else (low, alpha)
    return min(
        found.items(),
        key=lambda pair: abs(np.count_nonzero(pair[1]) - k) + 1e6 * (not pair[1].any()),
    )


def run():
    for name, X in ("colon", colon()), ("lymphoma", lymphoma()):
        for wanted in 5, 10, 20:
            alpha, x = alpha_near(X, wanted)
            k = np.count_nonzero(x)
            peer = SparsePCA(1, alpha=alpha, random_state=0)
            ours, theirs = best_times(
                partial(dspca.sparse_pca, X, k), partial(peer.fit, X), repeats=3
            )
            share = np.var(X @ x, ddof=1) / dspca.sparse_pca(X, k)["variance"][0]
            row(
                f"`sparse_pca`, {name}, k {k}",
                ours,
                f"`SparsePCA(1)`, with {share:.0%} of our variance",
                theirs,
                2,
            )
    peak = []
    taken = seconds(lambda: peak.append(peak_megabytes(WIDE)))
    fact(
        "`sparse_pca`, simulated 200 x 50,000, k 10",
        f"{taken:.0f} s, {peak[0]:.0f} MB",
        "under 1,000 MB",
    )
