"""Block coordinate ascent against the first-order method, to a gap of 1%, with no elimination."""

import warnings
from functools import partial

import numpy as np
from inputs import noise, spiked
from timing import best_times, fact, row, seconds

import dspca

SIZES = (100, 200, 500, 800)


def first_order(A, rho, gap, patience):
    """DSPCA's time to this gap, and whether it was stopped for taking too long."""
    with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
        first_gap = dspca.DSPCA(A, rho, 1e-9, 1, 0, nargout=6)[5][0]
        start, spent = (), 0
        while spent < patience:
            steps = (start[2] if start else 0) + 50
            U, _, _, F, k, _, times = dspca.DSPCA(
                A, rho, gap / first_gap, steps, 0, 1, *start, nargout=7
            )
            # The time before the first record is the set-up, which restarting repeats.
            start, spent = (U, F, k), spent + (times[-1] - times[0] if len(times) else 0)
            if k < steps:
                return spent, False
    return spent, True


def run():
    for name, make in ("noise", noise), ("spiked", spiked):
        for n in SIZES:
            A, rho = make(n), 0.7 / np.sqrt(n)
            solve = partial(dspca.bca_spca, A, rho, tol=1e-2, eliminate="none")
            (ours,) = best_times(solve, repeats=2)
            theirs, stopped = first_order(A, rho, 1e-2 * solve()["upper_bound"], max(12 * ours, 20))
            row(
                f"`bca_spca`, {name} {n}",
                ours,
                "`DSPCA` algo 1",
                theirs,
                10 if n == 500 else "",
                stopped,
            )
    with warnings.catch_warnings(action="ignore", category=dspca.ConvergenceWarning):
        options = {"tol": 1e-9, "eliminate": "none", "maxiter": 10}
        sweeps = [
            seconds(partial(dspca.bca_spca, noise(n), 0.7 / np.sqrt(n), **options)) for n in SIZES
        ]
    power = np.polyfit(np.log(SIZES), np.log(sweeps), 1)[0]
    fact("a sweep's time on noise, fitted as a power of n", f"{power:.2f}", "at most 3")
