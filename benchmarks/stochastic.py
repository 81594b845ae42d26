"""cvx_spca on simulated samples. The largest case takes 8 GB of memory."""

import tracemalloc
import warnings
from functools import partial

import numpy as np
from inputs import planted
from scipy.sparse import csr_array
from sklearn.decomposition import SparsePCA
from timing import best_times, fact, row, seconds

import dspca


def epoch_seconds(variables):
    """From runs of 2 and 22 epochs, at 20 entries a row, with a factor in a tenth of the rows."""
    random, samples = np.random.default_rng(0), 200_000
    columns = random.integers(10, variables, (samples, 20))
    columns[::10, :10] = np.arange(10)
    X = csr_array((np.ones(columns.size), columns.ravel(), 20 * np.arange(samples + 1)))
    X.sum_duplicates()
    with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
        runs = [partial(dspca.cvx_spca, X, 1e-4, tol=1e-300, maxiter=count) for count in (2, 22)]
        short, long = best_times(*runs, repeats=3)
        return (long - short) / (runs[1]()["iterations"] - 2)


def run():
    X = planted(100_000, 1000)
    ours, product, peer = best_times(
        partial(dspca.cvx_spca, X), lambda: X.T @ X, partial(SparsePCA(1, random_state=0).fit, X)
    )
    row("`cvx_spca`, 100,000 x 1,000", ours, "`SparsePCA(1)`", peer, 20)
    row("the same", ours, "`X.T @ X`", product, 1)
    (tenfold,) = best_times(partial(dspca.cvx_spca, planted(1_000_000, 1000)), repeats=1)
    fact("ten times the samples", f"{tenfold / ours:.1f} x the time", "at most 12 x")

    row(
        "a sparse epoch, 200,000 x 12,000",
        epoch_seconds(12_000),
        "200,000 x 1,200",
        epoch_seconds(1200),
        0.5,
    )

    largest, results = planted(100_000, 10_000), []
    tracemalloc.start()
    taken = seconds(lambda: results.append(dspca.cvx_spca(largest)))
    extra = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    found = np.count_nonzero(results[0]["x"][:20])
    fact("100,000 x 10,000", f"{taken:.0f} s, {extra:.0f} MB beside the data, {found} of 20 found")
