"""Components that are non-negative, or orthogonal to the earlier ones.

The ordinary proof bounds them. Where its best set is not allowed, a search under the rule finds the
loadings, and the tree goes through the sets that lie between those and the bound.
"""

import math
from contextlib import closing

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest, orient
from dspca._covariance.blocks import GivenCovariance, SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._proof.budget import Budget
from dspca._proof.sifting import sift
from dspca._proof.tree import Crew
from dspca._selection.component import Component
from dspca._selection.growth import fit_on_pools
from dspca._selection.options import Options
from dspca._selection.prover import LARGEST_PROVED, Prover
from dspca._selection.restricted_search import RestrictedSearch
from dspca._selection.restrictions import Nonnegative, Orthogonal

_SEARCHED = 400  # Variables, beside those of the earlier components and of the start.
_SIFTED = 1500


def fit_restricted(matrix: Deflated, sizes: list[int], options: Options) -> list[Component]:
    """For each of these rising sizes. Loadings are zeros where no allowed ones were found."""
    sizes = [min(k, int(matrix.available.sum())) for k in sizes]
    found: list[Component] = []
    if small := [k for k in sizes if k <= LARGEST_PROVED]:
        with closing(Crew(small[-1])) as crew:
            prover = Prover(matrix, small[-1], crew, options.nonnegative)
            for k in small:
                with closing(Budget(options.effort, options.progress, options.halt)) as budget:
                    found.append(_fit(prover, k, budget, found[-1].x if found else None))
    return found + [_fit_large(matrix, k, options) for k in sizes[len(small) :]]


class _Block:
    """A search on these sorted variables, in units of their largest covariance."""

    def __init__(
        self, matrix: Deflated, variables: Indices, A: Floats, k: int, nonnegative: bool
    ) -> None:
        self.variables, self.n, self.unit = variables, matrix.n, float(np.abs(A).max()) or 1.0
        A, V = A / self.unit, np.array([x[variables] for x in matrix.loadings]).T
        rule = Nonnegative(A) if nonnegative else Orthogonal(A, V)
        self.search = RestrictedSearch(rule, k, matrix.rounding(variables, k) / self.unit)

    def climb(self, x: Floats) -> None:
        """From the variables of x, which may be all zeros."""
        if len(chosen := x[self.variables].nonzero()[0]):
            self.search.climb(chosen)

    def component(self, bound: float) -> Component:
        x, variance = np.zeros(self.n), self.search.value * self.unit
        x[self.variables] = orient(self.search.x)
        return Component(x, variance, max(bound, variance))


def _fit(prover: Prover, k: int, budget: Budget, start: Floats | None) -> Component:
    matrix, positive = prover.matrix, prover.positive
    free = prover.fit(k, budget)
    support = np.union1d(free.x.nonzero()[0], () if positive else matrix.used).astype(np.intp)
    block = _Block(matrix, support, prover.pool.block_on(support), k, positive)
    block.search.value, block.search.x = block.search.rule.refit(free.x[support].nonzero()[0])
    if (best := block.component(free.bound)).x.any() and best.optimal:
        return best
    # Fewer variables' bound decides how faint a variable can be, and still be a member.
    below = prover.fit(k - 1, budget).bound if k > 1 else 0.0
    best = _search(prover, k, free.bound, [best.x, free.x, *([] if start is None else [start])])
    if not best.optimal and prover.widen(k, best.variance - below, budget):
        best = _search(prover, k, free.bound, [best.x])
    if (best.x.any() and best.optimal) or budget.left <= 0:
        return best
    return _settle(prover, k, best, budget)


def _search(prover: Prover, k: int, bound: float, starts: list[Floats]) -> Component:
    pool, matrix = prover.pool, prover.matrix
    discs = pool.survey.discs(k)
    near = prover.records.around(*prover.records.best(k), k)
    places = np.union1d(near, largest(discs, min(_SEARCHED, pool.survey.limit)))
    variables = np.union1d(pool.variables[places], np.any(starts, axis=0).nonzero()[0])
    variables = np.union1d(variables, matrix.used)
    block = _Block(matrix, variables, pool.block_on(variables), k, prover.positive)
    for x in starts:
        block.climb(x)
    block.search.climb_widely()
    return block.component(bound)


def _settle(prover: Prover, k: int, best: Component, budget: Budget) -> Component:
    """Rule out the sets that the bound overrates, or find among them a better one."""
    pool, bounds = prover.pool, prover.ladder.bounds
    core = prover.ladder.core(k, best.variance if best.x.any() else 0.0)
    variables = np.union1d(pool.variables[core], best.x.nonzero()[0])
    if not len(variables) or len(variables) > min(_SIFTED, pool.survey.limit):
        return best
    block = _Block(prover.matrix, variables, pool.block_on(variables), k, prover.positive)
    block.climb(best.x)
    search, below, bound = block.search, bounds / block.unit, best.bound
    # A set that is dismissed may hide smaller non-negative ones, so those sizes go first.
    sizes = range(1, search.k + 1) if prover.positive else [search.k]
    if all(
        below[size] <= search.threshold or sift(search, size, below[size - 1], prover.crew, budget)
        for size in sizes
    ):
        proved = np.minimum(bounds, search.threshold * block.unit)
        bound = min(bound, pool.overall(proved, k))
    return block.component(bound)


def _fit_large(matrix: Deflated, k: int, options: Options) -> Component:
    """With hundreds of variables the tree has no chance, and the unrestricted bound must do."""
    free = fit_on_pools(matrix, k, options, None)
    source, pull = matrix.source, matrix.source.variances
    if isinstance(source, GivenCovariance | SampleCovariance):
        pull = np.abs(source.multiply(free.x))
    strongest = largest(np.where(matrix.available, pull, -math.inf), 3 * k)
    variables = np.unique(np.concatenate([free.x.nonzero()[0], strongest, matrix.used]))
    variables = variables[matrix.available[variables]]
    block = _Block(matrix, variables, matrix.block(variables), k, options.nonnegative)
    block.climb(free.x)
    if not (block.search.x.any() and block.component(free.bound).optimal):
        block.search.climb_widely()
    component = block.component(free.bound)
    component.loose, component.converged = not component.optimal, free.converged
    return component
