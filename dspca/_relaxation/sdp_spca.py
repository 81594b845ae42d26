"""The fast solver: exact screening, then ADMM on a working set."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.blas_threads import serial_blas
from dspca._base.memory import require_matrices
from dspca._base.results import SdpResult
from dspca._inputs.types import Matrix, Real, Whole
from dspca._linalg.spectrum import top_eigenpairs
from dspca._relaxation import interior_point
from dspca._relaxation.admm import Iteration
from dspca._relaxation.problem import (
    Problem,
    Solution,
    finish,
    from_bracket,
    largest_covariance,
    principal_component,
    single_variable,
    solve,
    solve_by_blocks,
)
from dspca._relaxation.screening import cancel
from dspca._relaxation.working_set import solve_on_working_set

MAXITER = 20000


def sdp_spca(
    A: Matrix,
    rho: Real | None = None,
    *,
    k: Real | None = None,
    tol: Real = 1e-6,
    maxiter: Whole = MAXITER,
) -> SdpResult:
    """Solve the semidefinite relaxation of sparse PCA, with a certificate.

    Over positive semidefinite X of trace 1, maximise ``Tr(AX) - rho * sum(abs(X))`` or, given
    `k`, ``Tr(AX)`` subject to ``sum(abs(X)) <= k``.

    Parameters
    ----------
    A : array_like, shape (n, n)
        Any symmetric matrix, usually a covariance.
    rho : float, optional
        The penalty, at least 0, in the units of A. A larger one leaves fewer variables.
    k : float, optional
        In place of `rho`: at least 1, and roughly the number of variables. For exactly k of
        them, use `sparse_pca`.
    tol : float
        Stop once ``upper_bound - objective <= tol * abs(upper_bound)``. For an optimum near
        zero, a gap of ``max(tol**2, 1e-12) * abs(A).max()`` is enough.
    maxiter : int
        The most steps for any one block of A.

    Returns
    -------
    dict
        x : ndarray, shape (n,)
            The leading eigenvector of X. Variables that are left out are exactly zero.
        X, U : ndarray, shape (n, n)
            The primal solution, and the dual one, with ``abs(U) <= rho``.
        rho : float
            The penalty or, given `k`, the multiplier of its constraint.
        objective, upper_bound : float
            The value of X, and ``lambda_max(A + U)``, plus ``rho * k`` if k is given. The optimum
            lies between them.
        iterations : int
        converged : bool
            False, with a `ConvergenceWarning`, if the gap is over `tol`.
        features : list of str
            Only if A is a data frame: the chosen names, largest loading first.

    Examples
    --------
    >>> import dspca
    >>> result = dspca.sdp_spca([[4, 2, 0.1], [2, 3, 0.2], [0.1, 0.2, 1]], 0.5)
    >>> result["x"].round(3).tolist()
    [0.811, 0.585, 0.0]
    >>> round(result["objective"], 4), round(result["upper_bound"], 4)
    (4.5811, 4.5811)
    """
    if (rho is None) == (k is None):
        raise ValueError("give either rho (a penalty) or k (a bound on |X|_1), and not both")
    rho = 0.0 if rho is None else check.number(rho, "rho", 0)
    k = 0.0 if k is None else check.number(k, "k", 1)
    tol = check.number(tol, "tol", 0, strict=True)
    maxiter = check.count(maxiter, "maxiter")
    A, size, names = check.symmetric(A, "A", copies=2)
    with serial_blas():
        result, _ = solve(A, size, rho, k, tol, maxiter, fast_solver)
    finish(result, names, tol)
    return result


def fast_solver(A: Floats, problem: Problem) -> Solution:
    if problem.k == 0:
        return solve_by_blocks(A, problem, _solve_block)
    if problem.k == 1:
        value = float(A.diagonal().max())
        return replace(single_variable(A, largest_covariance(A)), objective=value, bound=value)
    if problem.k > len(A) / 4:  # The constraint may well not bind.
        plain = principal_component(A)
        if np.abs(plain.X).sum() <= problem.k * (1 + 1e-13):
            return plain
    return _solve_block(A, problem)


def _solve_block(A: Floats, problem: Problem) -> Solution:
    return solve_on_working_set(A, problem, admm)


def admm(A: Floats, problem: Problem, warm: Solution | None) -> Solution:
    """ADMM on the whole of A, helped out if it stalls."""
    require_matrices(24, len(A))
    if warm is None:
        rho, X, first = problem.rho, np.zeros(A.shape), A.diagonal().argmax()
        X[first, first] = 1
        U = cancel(A, rho)
    else:
        rho, X, U = warm.rho, warm.X, warm.patches[0][1]
    sigma = warm.sigma if warm else 0.0
    if not sigma:
        spread = top_eigenpairs(A, 1)[2] - float(A.trace()) / len(A)
        sigma = spread if spread > 0 else 1.0
    bracket = problem.bracket(A, rho)
    state, extra = Iteration(bracket, X, U, sigma), 0
    # ADMM gets about the time that the interior-point method would take, which then has a turn.
    patience = min(max(300, len(A) ** 4 // 5000), 4000)
    if len(A) <= interior_point.LARGEST and patience + interior_point.MOST_STEPS < problem.maxiter:
        state.run(patience)
        if not bracket.is_closed():
            extra = interior_point.close_bracket(bracket, A, problem.rho, problem.k)
    if not bracket.is_closed():
        state.run(problem.maxiter - extra)
    solution = from_bracket(bracket, state.steps + extra)
    solution.sigma = state.sigma
    return solution
