"""The search and the bounds on a pool of variables whose covariance is formed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dspca import _checks as check
from dspca._bca import ascend_constrained
from dspca._deflation import Deflated
from dspca._discs import discs_of_matrix
from dspca._kernels.cardinality import Search
from dspca._relaxation import Problem
from dspca._results import Floats, Indices, largest, orient
from dspca._sdp import admm, fast_solver
from dspca._thresholding import proved_top, threshold_bound
from dspca._working_set import solve_on_working_set

SOLVERS = {"sdp": admm, "bca": ascend_constrained}
_LARGEST_RELAXED = 300  # Past this k the relaxation costs much and tells little.


@dataclass
class Component:
    x: Floats
    variance: float
    bound: float
    loose: bool = False  # A size limit kept the bound above the relaxation's.
    converged: bool = True


@dataclass(frozen=True)
class Effort:
    method: str
    tol: float
    maxiter: int

    @classmethod
    def checked(cls, method: Any, tol: Any, maxiter: Any, methods: Sequence[str]) -> "Effort":
        return cls(
            check.choice(method, "method", methods),
            check.number(tol, "tol", 0, strict=True),
            check.count(maxiter, "maxiter"),
        )


class Pool:
    """The block on some variables, in units of its largest entry, and the best x found on it."""

    def __init__(self, matrix: Deflated, k: int, chosen: Indices, start: Floats | None) -> None:
        always = matrix.used if start is None else np.union1d(matrix.used, start.nonzero()[0])
        variables = np.union1d(chosen, always)
        self.variables, self.n = variables[matrix.available[variables]], matrix.n
        block = matrix.block(self.variables)
        outside = matrix.outside_variances(block)
        outside[self.variables] = 0
        self.unit = max(float(block.max()), -float(block.min()))
        self.is_empty = not outside.any() and matrix.is_spent(
            self.variables, block.diagonal(), self.unit
        )
        self.unit = self.unit or 1.0
        self.A, self.outside = block / self.unit, outside / self.unit
        self.strongest = self.outside[largest(self.outside, k)]
        self.k, self.asked = min(k, len(self.variables)), k
        self.capped, self.converged, self.rho = False, True, 0.0
        self.discs = discs_of_matrix(self.A, self.k)
        # Pairs (B, rho): any k - j of the pool's variables explain at most B - j rho.
        self.bounds = [(float(self.discs.max() + 1e-14 * abs(self.discs.max())), 0.0)]
        self.search, self.value = Search(self.A, self.k), -math.inf
        self.x = np.zeros(len(self.A))
        if start is not None:
            # Its own variables first, and then those that pull hardest on it.
            self._climb(self.A @ start[self.variables] + 1e3 * self.k * start[self.variables])
        self._climb_from_discs()

    def best(self) -> Floats:
        x = np.zeros(self.n)
        x[self.variables] = orient(self.x)
        return x

    def looseners(self, tol: float) -> int:
        """How many outside variables loosen the bound, if they do so by more than `tol`."""
        inside = max(min(self.bounds)[0], self.value)
        if self._bound() <= inside + 2 * tol * abs(inside):
            return 0
        return int(np.count_nonzero(self.outside > (self.rho if self.asked > 1 else self.value)))

    def rivals(self) -> int:
        """How many outside variables could do better than the weakest member of x."""
        if self.asked == 1:
            return self.looseners(0)
        weakest = 0.0
        if np.count_nonzero(np.abs(self.x) > 1e-14) == self.asked:
            inside = self.x.nonzero()[0]
            share = self.x[inside] ** 2
            loss = share * (self.value - self.A[inside, inside]) / np.maximum(1 - share, 1e-300)
            weakest = max(float(loss.min()), 0)
        return int(np.count_nonzero(self.outside > 0.8 * weakest))

    def relax(self, effort: Effort) -> None:
        """Bound the pool by the constrained relaxation, and search from its solution too."""
        k, A = self.k, self.A
        if k == 1 or self._is_optimal():
            return
        if k < len(A) and k <= _LARGEST_RELAXED:
            problem = Problem(0, k, effort.tol, 1e-12, effort.maxiter)
            start = np.union1d(self.x.nonzero()[0], largest(np.abs(A @ self.x), 2 * k + 10))
            most = min(max(300, 8 * k), 800)
            solution = solve_on_working_set(A, problem, SOLVERS[effort.method], start, most)
            self.rho = solution.rho
            self.bounds.append((solution.bound, solution.rho))
            self._climb(solution.leading_vector(len(A)))
            if problem.met(max(solution.objective, self.value), solution.bound):
                return
            self.converged = len(solution.support) >= most and solution.iterations < effort.maxiter
        self.capped = k < len(A)
        top, vector = proved_top(A)
        self.bounds.append((top, 0.0))
        self._climb(vector)
        if self.capped:
            self.bounds.append(threshold_bound(A, k))

    def raise_penalty(self, effort: Effort) -> None:
        """Bound the pool at a rho above every outside variance, which is often no looser."""
        rho = float(self.outside.max())
        if self.looseners(effort.tol) and not self.capped and 0 < self.rho < rho < math.inf:
            problem = Problem(rho, 0, 0, 0.5 * effort.tol * abs(self.value), effort.maxiter)
            self.bounds.append((fast_solver(self.A, problem).bound + rho * self.k, rho))

    def component(self, tol: float) -> Component:
        if self.is_empty:
            x = np.zeros(self.n)
            x[self.variables[0]] = 1
            return Component(x, 0.0, 0.0)
        variance, bound = self.value * self.unit, max(self._bound(), self.value) * self.unit
        limited = self.capped or self.looseners(tol) > 0
        loose = limited and bound > variance + tol * abs(variance)
        return Component(self.best(), variance, bound, loose, self.converged)

    def _is_optimal(self) -> bool:
        return self._bound() - self.value <= 1e-9 * abs(self.value)

    def _bound(self) -> float:
        """For all variables: each outsider in a set brings its variance, and frees a rho."""
        rivals = self.strongest
        mixed = min(
            top + np.maximum(rivals[: self.asked - 1] - rho, 0).sum() for top, rho in self.bounds
        )
        return float(max(mixed, rivals.sum()) if rivals.any() else mixed)

    def _climb(self, start: Floats) -> None:
        value, x = self.search.climb(start, 100 if self.k <= 100 else 3)
        if value - 1e-13 * abs(value) > self.value:
            self.value, self.x = value, x

    def _climb_from_discs(self) -> None:
        """From single variables, passing over those whose disc cannot beat the best so far."""
        starts = min(3000 // self.k // (1 + self.k // 200) + 1, 250)
        for i in largest(self.discs, 1 if self.k == len(self.A) else starts):
            if self.discs[i] <= self.value:
                break
            start = self.A[i].copy()
            start[i] = 2  # Above every entry, so that i itself is chosen.
            self._climb(start)

    def shake(self) -> None:
        """Climb again from x's image with noise in it, to make several swaps at once."""
        if self._is_optimal() or self.k > 200:
            return
        random = np.random.default_rng(0)
        for strength in np.geomspace(0.03, 0.6, 24):
            pull = self.A @ self.x
            # Noise goes by rank, so that the order of the variables does not matter.
            noise = np.exp(strength * random.normal(size=len(pull)))
            pull[largest(np.abs(pull), len(pull))] *= noise
            self._climb(pull)
