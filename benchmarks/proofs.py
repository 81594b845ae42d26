"""Proved optima: beside ordinary PCA, beside general solvers, and as far as they reach."""

from functools import partial

import inputs
import numpy as np
import scipy.linalg
from general_solvers import branch_and_bound, scip
from timing import best_times, duration, fact, row, seconds

import dspca

SIZES = 5, 10, 20, 30, 50
PATIENCE = 10


def thin_svd(X):
    return partial(scipy.linalg.svd, X, full_matrices=False)


def proved(call, *arguments, **options):
    result = call(*arguments, **options)
    assert result["optimal"].all()
    return result


def beside_pca():
    for name, X in ("colon", inputs.colon()), ("lymphoma", inputs.lymphoma()):
        for k in SIZES[:3]:
            calls = partial(proved, dspca.sparse_pca, X, k), thin_svd(X)
            ours, theirs = best_times(*calls, repeats=7)
            row(f"`sparse_pca`, {name}, k {k}, proved", ours, "thin SVD", theirs, 1)
    X = inputs.colon()
    path, last = best_times(
        partial(proved, dspca.sparse_pca_path, X, range(1, 51)),
        partial(proved, dspca.sparse_pca, X, 50),
        repeats=7,
    )
    row("`sparse_pca_path`, colon, k 1 to 50, proved", path, "k 50 alone", last, 0.33)


def reach():
    X, toeplitz = inputs.colon(), scipy.linalg.toeplitz(0.8 ** np.arange(200))
    noise = np.random.default_rng(0).normal(size=(100, 1000))
    for name, call in {
        "colon, k 100": partial(dspca.sparse_pca, X, 100),
        "colon, ten components, k 20": partial(dspca.sparse_pca, X, 20, 10),
        "Toeplitz 200, k 10": partial(dspca.sparse_pca, toeplitz, 10, covariance=True),
        "noise 100 x 1,000, k 5": partial(dspca.sparse_pca, noise, 5),
        "noise 100 x 1,000, k 10": partial(dspca.sparse_pca, noise, 10),
    }.items():
        outcomes = {}
        for label, options in {
            '"sdp"': {"method": "sdp"},
            "effort 1": {},
            "effort 30": {"effort": 30},
        }.items():
            outcomes[label], result = outcome(call, options)
            if result["optimal"].all():
                break
        fact(name, "; ".join(f"{label}: {text}" for label, text in outcomes.items()))


def outcome(call, options):
    results = []
    taken = duration(seconds(lambda: results.append(call(**options))))
    (result,) = results
    gap = np.max(result["upper_bound"] / result["variance"] - 1)
    if result["optimal"].all():
        return f"proved in {taken}", result
    some = f"{result['optimal'].sum()} proved, worst " * (len(result["optimal"]) > 1)
    return f"{some}gap {gap:.1%} in {taken}", result


def known_optima():
    print(f"\n| Matrix | n | k {' | '.join(map(str, SIZES))} |\n" + "|---" * 7 + "|")
    for name, data, options in inputs.proof_problems():
        cells = []
        for k in SIZES:
            call = partial(dspca.sparse_pca, data, k, **options)
            if k >= data.shape[1]:
                cells.append("")
                continue
            usual = call()["optimal"][0]
            (taken,) = best_times(partial(proved, call, effort=1 if usual else np.inf), repeats=3)
            cells.append(duration(taken) + "*" * (not usual))
        print(f"| {name} | {data.shape[1]:,} | {' | '.join(cells)} |", flush=True)


def beside_general_solvers():
    print("\n| Matrix | k | Ours | SCIP | Speed-up | Branch and bound | Speed-up |")
    print("|---" * 7 + "|")
    for name, A in inputs.published().items():
        for k in SIZES[:2]:
            call = partial(proved, dspca.sparse_pca, A, k, covariance=True)
            (ours,) = best_times(call)
            cells = [name, str(k), duration(ours)]
            for solver in scip, branch_and_bound:
                value, taken = solver(A, k, PATIENCE)
                assert value is None or np.isclose(value, call()["variance"][0], rtol=1e-4)
                over = "over " * (value is None)
                cells += [over + duration(taken), f"{over}{taken / ours:,.0f}"]
            print(f"| {' | '.join(cells)} |", flush=True)


def run():
    beside_pca()
    reach()
    known_optima()
    beside_general_solvers()
