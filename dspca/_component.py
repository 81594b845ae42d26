"""One component of exactly k variables, and a bound on what any k could explain.

The work is done on a pool of variables whose covariance is formed. A variable outside the pool can
add no more than its variance, so the pool grows until all that could matter are in it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dspca import _checks as check
from dspca._bca import ascend_constrained
from dspca._covariance import SampleCovariance
from dspca._deflation import Deflated
from dspca._discs import can_scan, discs_by_scan, discs_of_matrix
from dspca._kernels.cardinality import Search
from dspca._operator import Operator
from dspca._relaxation import Problem
from dspca._results import Floats, Indices, orient
from dspca._sdp import admm, fast_solver
from dspca._thresholding import proved_top, threshold_bound
from dspca._working_set import solve_on_working_set

SOLVERS = {"sdp": admm, "bca": ascend_constrained}
_FIRST_POOL = 200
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


def largest(values: Floats, count: int) -> Indices:
    """Their indices, largest first, and on a tie in order."""
    if count >= len(values):
        return np.argsort(-values, kind="stable")
    among = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return among[np.argsort(-values[among], kind="stable")[:count]]


def fit_component(matrix: Deflated, k: int, effort: Effort, start: Floats | None) -> Component:
    """`start` is a component to try to improve on."""
    source = matrix.source
    priority = np.where(matrix.available, source.variances, -math.inf)
    size = matrix.n if source.whole else min(max(_FIRST_POOL, 2 * k), source.limit)
    pool = _Pool(matrix, k, largest(priority, size), start)
    while not pool.is_empty:
        held = len(pool.variables)
        needed = held + pool.rivals()
        if (
            needed > source.limit
            and isinstance(source, SampleCovariance)
            and held >= source.limit / 8
        ):
            operator = Operator(source, matrix)
            if can_scan(operator):
                return _fit_by_scan(matrix, operator, k, pool.best())
        # Those that could improve x are worth having if they come cheaply. Then the bound decides.
        size = min(needed, source.affordable())
        if size <= held:
            pool.relax(effort)
            pool.raise_penalty(effort)
            size = min(held + pool.looseners(effort.tol), source.limit)
            if size <= held:
                break
        # A larger pool finds a better component, which may want fewer, so grow in steps.
        pool = _Pool(matrix, k, largest(priority, min(size, 4 * held)), pool.best())
    pool.shake()
    return pool.component(effort.tol)


def _fit_by_scan(matrix: Deflated, operator: Operator, k: int, start: Floats) -> Component:
    """For when too many variances are alike: pool the largest discs and their neighbours."""
    discs = discs_by_scan(operator, k)
    centres = largest(discs, 16)
    links = np.abs(operator.cross(centres, np.arange(matrix.n))) * matrix.available
    neighbours = [largest(row, min(2 * k, 64)) for row in links]
    chosen = np.concatenate([largest(discs, max(2 * k, 512)), *neighbours])
    pool = _Pool(matrix, k, chosen, start)
    pool.shake()
    bound = min(float(discs.max()) * (1 + 1e-12), operator.trace_bound(k))
    variance = pool.value * pool.unit
    return Component(pool.best(), variance, max(bound, variance), loose=True)


class _Pool:
    """The block on some variables, in units of its largest entry, and the best x found on it."""

    def __init__(self, matrix: Deflated, k: int, chosen: Indices, start: Floats | None) -> None:
        always = matrix.used if start is None else np.union1d(matrix.used, start.nonzero()[0])
        variables = np.union1d(chosen, always)
        self.variables, self.n = variables[matrix.available[variables]], matrix.n
        block = matrix.block(self.variables)
        outside = matrix.outside_variances(block)
        outside[self.variables] = 0
        self.unit = max(float(block.max()), -float(block.min()))
        # All that deflation has left may be the rounding of what it took.
        self.is_empty = max(self.unit, outside.max()) <= 1e-14 * matrix.taken
        self.unit = self.unit or 1.0
        self.A, self.outside = block / self.unit, outside / self.unit
        self.strongest = self.outside[largest(self.outside, k)]
        self.k, self.asked = min(k, len(self.variables)), k
        self.capped, self.converged, self.rho = False, True, 0.0
        self.discs = discs_of_matrix(self.A, self.k)
        # Pairs (B, rho): any k - j of the pool's variables explain at most B - j rho.
        self.bounds = [(float(self.discs.max()) + 1e-14 * self.k, 0.0)]
        self.search, self.value = Search(self.A, self.k), -math.inf
        self.x = np.zeros(len(self.A))
        if start is not None:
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
        if self._is_optimal():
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
        bound = max(self._bound(), self.value)
        loose = (self.capped or self.looseners(tol) > 0) and bound > self.value + tol * abs(
            self.value
        )
        return Component(
            self.best(), self.value * self.unit, bound * self.unit, loose, self.converged
        )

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
        starts = (
            1 if self.k == len(self.A) else min(max(3000 // self.k, 2), 250) // (1 + self.k // 200)
        )
        for i in largest(self.discs, max(starts, 1)):
            if self.discs[i] <= self.value:
                break
            start = self.A[i].copy()
            start[i] = 2
            self._climb(start)

    def shake(self) -> None:
        """Climb again from x's image with noise in it, to make several swaps at once."""
        if self._is_optimal() or self.k > 200:
            return
        random = np.random.default_rng(0)
        for strength in np.geomspace(0.03, 0.6, 24):
            pull = self.A @ self.x
            # Noise goes by rank, so that the order of the variables does not matter.
            pull[largest(np.abs(pull), len(pull))] *= np.exp(
                strength * random.normal(size=len(pull))
            )
            self._climb(pull)
