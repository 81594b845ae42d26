"""DSPCA's iterations, and the clustering measures."""

import warnings
from functools import partial

import numpy as np
from inputs import colon, noise
from scipy.linalg.lapack import dsyev
from sklearn.cluster import KMeans
from sklearn.metrics import rand_score
from timing import best_times, fact, row

import dspca


def per_iteration(A, rho, algos, steps=61):
    """Each algo's whole call over its steps, and the most eigenvalues that the last one used."""
    outputs = {}

    def call(algo):
        outputs[algo] = dspca.DSPCA(A, rho, 1e-2, steps, 0, algo, nargout=8)

    with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
        times = best_times(*(partial(call, algo) for algo in algos), repeats=3)
    return [time / outputs[a][4] for a, time in zip(algos, times, strict=True)], outputs[algos[-1]][
        7
    ].max()


def run():
    A = np.cov(colon(500).T)
    (ours,), _ = per_iteration(A, 0.5, [1])
    row("an iteration of algo 1, colon 500", ours, "`dsyev`", *best_times(partial(dsyev, A)), 3)

    cases = [
        ("colon 1000, rho 0.1", np.cov(colon(1000).T), 0.1, 5),
        ("colon 500, rho 0.5", A, 0.5, 0.83),
        ("noise 500, rho 0.1", noise(500), 0.1, 0.83),
        ("noise 500, rho 1", noise(500), 1, 0.83),
        ("noise 50, rho 0.3", noise(50), 0.3, 0.83),
    ]
    for name, A, rho, target in cases:
        (full, ours), percent = per_iteration(A, rho, [1, 3])
        row(
            f"an iteration of algo 3, {name} (up to {percent:.3g}% used)",
            ours,
            "algo 1",
            full,
            target,
        )

    random = np.random.default_rng(0)
    truth = np.arange(62) < 40
    data = random.normal(size=(62, 2)) + truth[:, None]

    def loop():
        for seed in range(1000):
            rand_score(
                truth, KMeans(2, init="random", n_init=1, random_state=seed).fit_predict(data)
            )

    ours, theirs = best_times(partial(dspca.CalculateRands, data, 2, truth), loop, repeats=3)
    row("`CalculateRands`, 62 x 2", ours, "`KMeans` and `rand_score`", theirs, 50)
    labels = random.permutation(10**7), random.permutation(10**7)
    (ours,) = best_times(partial(dspca.RandPartition, *labels), repeats=2)
    fact("`RandPartition`, ten million distinct labels", f"{ours:.1f} s")
