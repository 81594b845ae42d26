"""Bounds from the relaxation on a pool, and what the variables outside it can add to them."""

import math

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import largest
from dspca._relaxation.bca_spca import ascend_constrained
from dspca._relaxation.problem import Problem
from dspca._relaxation.sdp_spca import admm, fast_solver
from dspca._relaxation.working_set import solve_on_working_set
from dspca._selection.climbing import Climber
from dspca._selection.options import Options
from dspca._selection.pool import Pool
from dspca._selection.spectral_bounds import proved_top, threshold_bound

_LARGEST_RELAXED = 300  # Past this k the relaxation costs much and tells little.


class Bounds:
    """On the variance of any k variables, in the pool's unit."""

    def __init__(self, pool: Pool, k: int, discs: Floats) -> None:
        self.pool, self.k = pool, k
        self.strongest = pool.outside[largest(pool.outside, k)]
        self.capped, self.converged, self.rho = False, True, 0.0
        # Pairs (B, rho): any k - j of the pool's variables explain at most B - j rho.
        self.pairs = [(float(discs.max() + 1e-14 * abs(discs.max())), 0.0)]

    def overall(self) -> float:
        """For all variables: each outsider in a set brings its variance, and frees a rho."""
        rivals = self.strongest
        mixed = min(
            top + np.maximum(rivals[: self.k - 1] - rho, 0).sum() for top, rho in self.pairs
        )
        return float(max(mixed, rivals.sum()) if rivals.any() else mixed)

    def meet(self, value: float) -> bool:
        return self.overall() - value <= 1e-9 * abs(value)

    def looseners(self, value: float, tol: float) -> int:
        """How many outside variables loosen the bound, if they do so by more than `tol`."""
        inside = max(min(self.pairs)[0], value)
        if self.overall() <= inside + 2 * tol * abs(inside):
            return 0
        return int(np.count_nonzero(self.pool.outside > (self.rho if self.k > 1 else value)))

    def relax(self, climber: Climber, options: Options) -> None:
        """Bound the pool by the constrained relaxation, and climb from its solution too."""
        k, A = climber.k, self.pool.A
        if k == 1 or self.meet(climber.value):
            return
        if k < len(A) and k <= _LARGEST_RELAXED:
            problem = Problem(0, k, options.tol, 1e-12, options.maxiter)
            start = np.union1d(climber.x.nonzero()[0], largest(np.abs(A @ climber.x), 2 * k + 10))
            most = min(max(300, 8 * k), 800)
            solver = ascend_constrained if options.method == "bca" else admm
            solution = solve_on_working_set(A, problem, solver, start, most)
            self.rho = solution.rho
            self.pairs.append((solution.bound, solution.rho))
            climber.climb(solution.leading_vector(len(A)))
            if problem.met(max(solution.objective, climber.value), solution.bound):
                return
            self.converged = len(solution.support) >= most and solution.iterations < options.maxiter
        self.capped = k < len(A)
        top, vector = proved_top(A)
        self.pairs.append((top, 0.0))
        climber.climb(vector)
        if self.capped:
            self.pairs.append(threshold_bound(A, k))

    def raise_penalty(self, value: float, options: Options) -> None:
        """Bound the pool at a rho above every outside variance, which is often no looser."""
        A, rho = self.pool.A, float(self.pool.outside.max())
        if self.looseners(value, options.tol) and not self.capped and 0 < self.rho < rho < math.inf:
            problem = Problem(rho, 0, 0, 0.5 * options.tol * abs(value), options.maxiter)
            self.pairs.append((fast_solver(A, problem).bound + rho * min(self.k, len(A)), rho))
