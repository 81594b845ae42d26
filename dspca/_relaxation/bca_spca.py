"""Block coordinate ascent, and the rules that leave variables out before it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.blas_threads import serial_blas
from dspca._base.memory import require_matrices
from dspca._base.results import BcaHistory, BcaResult
from dspca._inputs.types import Elimination, Matrix, Real, Whole
from dspca._linalg.dense import gather
from dspca._relaxation.ascent import sweep
from dspca._relaxation.problem import (
    Problem,
    Solution,
    Solver,
    finish,
    from_bracket,
    largest_covariance,
    principal_component,
    single_variable,
    solve,
    solve_by_blocks,
)
from dspca._relaxation.screening import cancel


def bca_spca(
    A: Matrix,
    rho: Real,
    *,
    tol: Real = 1e-3,
    eliminate: Elimination = "exact",
    maxiter: Whole = 10000,
) -> BcaResult:
    """Solve the penalised relaxation by Zhang and El Ghaoui's block coordinate ascent.

    Maximise ``Tr(AX) - rho * sum(abs(X))`` over positive semidefinite X of trace 1, one row of X
    at a time, at O(n**3) a sweep. `sdp_spca` solves the same problem, and is usually faster.

    Parameters
    ----------
    A : array_like, shape (n, n)
        A symmetric matrix.
    rho : float
        The penalty, at least 0.
    tol : float
        The relative duality gap to stop at, as in `sdp_spca`.
    eliminate : {"exact", "variance", "none"}
        "exact" splits A into the blocks that entries above rho join, which cannot change the
        optimum. "variance" is the paper's rule: drop variables whose variance is under rho. That
        can lower the optimum, so `upper_bound` then bounds the relaxation on the `kept` variables
        alone, and is ``lambda_max(A + U)`` on their rows and columns. If A is positive
        semidefinite, ``upper_bound + rho * k`` still bounds the variance of any k of all n.
    maxiter : int
        The most sweeps for any one block.

    Returns
    -------
    dict
        The keys of `sdp_spca`, with `iterations` in sweeps, and:

        kept : ndarray of bool, shape (n,)
            The variables that were not eliminated.
        history : dict
            `objective` and `upper_bound` after each sweep on the block that holds x.

    Examples
    --------
    >>> import dspca
    >>> result = dspca.bca_spca([[4, 2, 0.1], [2, 3, 0.2], [0.1, 0.2, 1]], 0.5)
    >>> result["x"].round(3).tolist(), result["kept"].tolist()
    ([0.811, 0.585, 0.0], [True, True, False])
    """
    rho = check.number(rho, "rho", 0)
    tol = check.number(tol, "tol", 0, strict=True)
    maxiter = check.count(maxiter, "maxiter")
    eliminate = check.choice(eliminate, "eliminate", list(_RULES))
    A, size, names = check.symmetric(A, "A", copies=2)
    if eliminate == "variance" and rho > A.diagonal().max():
        raise ValueError(
            f"rho = {rho:g} is above every variance (the largest is {A.diagonal().max():g}), so "
            'eliminate="variance" keeps nothing; lower rho, or use eliminate="exact"'
        )
    with serial_blas():
        result, solution = solve(A, size, rho, 0, tol, maxiter, _RULES[eliminate])
    finish(result, names, tol)
    kept = np.zeros(len(A), dtype=bool)
    for rows in [solution.support, *(rows for rows, _ in solution.patches)]:
        kept[rows] = True
    objective, bound = np.array(solution.history or [(solution.objective, solution.bound)]).T.copy()
    history = BcaHistory(objective=objective, upper_bound=bound)
    return {**result, "kept": kept, "history": history}


def _ascend(A: Floats, problem: Problem) -> Solution:
    require_matrices(12, len(A))
    rho = problem.rho
    if rho == 0:
        return principal_component(A)
    # Adding shift I moves the optimum by the shift alone. It must be positive, and not so large
    # that the differences between variables are lost beside it.
    level = max(largest_covariance(A), rho)
    shift = level - single_variable(A, rho).objective
    bracket = problem.bracket(A, rho)
    history = sweep(bracket, cancel(A, rho), shift, level, problem.maxiter)
    return replace(from_bracket(bracket, len(history)), history=history)


def _ascend_by_blocks(A: Floats, problem: Problem) -> Solution:
    return solve_by_blocks(A, problem, _ascend)


def _ascend_by_variance(A: Floats, problem: Problem) -> Solution:
    kept = np.flatnonzero(A.diagonal() >= problem.rho)
    return _ascend(gather(A, kept, kept), problem).within(kept)


_RULES: dict[Elimination, Solver] = {
    "exact": _ascend_by_blocks,
    "variance": _ascend_by_variance,
    "none": _ascend,
}


def ascend_constrained(A: Floats, problem: Problem, warm: Solution | None) -> Solution:
    """The constrained relaxation on the whole of A, by cutting planes in rho.

    One solution over the budget k and one under it mix to a feasible X, and the rho at which they
    tie is the next to try.
    """
    best = principal_component(A)
    best.patches = [(best.support, np.zeros(A.shape))]
    over, under = best.X, np.diag(np.arange(len(A)) == A.diagonal().argmax()).astype(float)
    if np.abs(over).sum() <= problem.k:
        return best
    rho, sweeps = warm.rho if warm else 0.0, 0
    while True:
        (high, gain), (low, base) = ((np.abs(X).sum(), np.vdot(A, X)) for X in (over, under))
        share = (problem.k - low) / (high - low)
        objective = float(base + share * (gain - base))
        if problem.met(objective, best.bound) or sweeps >= problem.maxiter or gain <= base:
            X = share * over + (1 - share) * under
            return replace(best, X=X, objective=objective, iterations=sweeps)
        rho = rho or float((gain - base) / (high - low))
        gap = max(0.4 * problem.allowed(best.bound), 0.03 * (best.bound - objective))
        found = _ascend(A, Problem(rho, 0, 0, gap, min(problem.maxiter - sweeps, 200)))
        sweeps += found.iterations
        found.bound += rho * problem.k
        best = found if found.bound < best.bound else best
        over, under = (found.X, under) if np.abs(found.X).sum() > problem.k else (over, found.X)
        rho = 0.0
