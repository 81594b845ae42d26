"""Bounds on the variance of k variables for when the relaxation is too large to solve."""

import numpy as np

from dspca._base.arrays import Floats
from dspca._linalg.spectrum import confirm_bound, top_eigenpairs
from dspca._linalg.subspace import leading_eigenpairs
from dspca._relaxation.screening import cancel


def proved_top(M: Floats) -> tuple[float, Floats]:
    """A number just above lambda_max(M), and the leading eigenvector."""
    if len(M) > 300:
        value, vector = _estimate_top(M, 1e-6)
        if confirm_bound(M, bound := value + 1e-9 * abs(value)):
            return bound, vector
    _, vectors, bound = top_eigenpairs(M, 1)
    return bound, vectors[0]


def threshold_bound(A: Floats, k: int) -> tuple[float, float]:
    """lambda_max(A + U) + rho k for the U that soft-thresholds A, and the rho that makes it least.

    No entry of A may be over 1 in size.
    """
    from scipy.optimize import minimize_scalar

    def thresholded(rho: float) -> Floats:
        M = cancel(A, rho)
        M += A
        return M

    def estimate(logarithm: float) -> float:
        rho = float(np.exp(logarithm))
        return _estimate_top(thresholded(rho), 1e-2)[0] + rho * k

    rho = float(np.exp(minimize_scalar(estimate, bounds=(-6, 0), options={"xatol": 0.1}).x))
    return proved_top(thresholded(rho))[0] + rho * k, rho


def _estimate_top(M: Floats, tol: float) -> tuple[float, Floats]:
    start = np.random.default_rng(0).standard_normal((1, len(M)))
    values, vectors, _ = leading_eigenpairs(M, start, tol, 300)
    return float(values[0]), vectors[0]
