"""The toolbox's PrimalDec, on our own solver in place of SeDuMi."""

from __future__ import annotations

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.blas_threads import serial_blas
from dspca._inputs.types import Matrix, Real
from dspca._relaxation.problem import finish, solve
from dspca._relaxation.sdp_spca import MAXITER, fast_solver

_TOLERANCE = 1e-8


def PrimalDec(A: Matrix, k: Real) -> tuple[Floats, float, float]:
    """Maximise ``Tr(AX)`` over semidefinite X of trace 1 with ``sum(abs(X)) <= k``.

    This is ``sdp_spca(A, k=k, tol=1e-8)``, which also returns X and the certificate.

    Parameters
    ----------
    A : array_like, shape (n, n)
        A symmetric matrix.
    k : float
        At least 1, and roughly the number of variables wanted. It need not be whole.

    Returns
    -------
    resvec : ndarray, shape (n,)
        The leading eigenvector of X.
    resval : float
        Its variance, ``resvec @ A @ resvec``.
    oval : float
        ``Tr(AX)``, which equals `resval` when X has rank one. To the tolerance, no k variables
        explain more.

    Examples
    --------
    >>> import dspca
    >>> A, names = dspca.pitprops()
    >>> resvec, resval, oval = dspca.PrimalDec(A, 2)
    >>> [name for name, loading in zip(names, resvec) if loading], round(oval, 3)
    (['topdiam', 'length'], 1.954)
    """
    k = check.number(k, "k", 1)
    A, size, _ = check.symmetric(A, "A", copies=2)
    with serial_blas():
        result, _ = solve(A, size, 0, k, _TOLERANCE, MAXITER, fast_solver)
        x = result["x"]
        variance = float(x @ A @ x)
    finish(result, None, _TOLERANCE, "sdp_spca(A, k=k) lets you set the tolerance and maxiter")
    return x, variance, result["objective"]
