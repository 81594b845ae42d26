"""The best k variables with a proof, on a pool that grows until no outsider could be a member."""

import math
from contextlib import closing

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import orient
from dspca._covariance.deflation import Deflated
from dspca._proof.budget import Budget
from dspca._proof.ladder import SLACK, Ladder
from dspca._proof.tree import Crew
from dspca._relaxation.problem import Problem
from dspca._relaxation.sdp_spca import admm
from dspca._selection.component import Component
from dspca._selection.growth import fit_on_pools
from dspca._selection.options import Options
from dspca._selection.pool import first_size
from dspca._selection.records import Records
from dspca._selection.spectral_bounds import proved_top
from dspca._selection.surveyed_pool import SurveyedPool, largest_size


def fit_exactly(matrix: Deflated, sizes: list[int], options: Options) -> list[Component]:
    """A component for each of these rising sizes. Each proof builds on those before it."""
    found: dict[int, Component] = {}
    for k in sizes:
        # With every variable there is nothing to choose, and with hundreds the tree has no chance.
        if k >= matrix.available.sum() or k > 250:
            found[k] = fit_on_pools(matrix, k, options, None)
    unproved = [
        k for k in sizes if k not in found or (not found[k].optimal and k**3 < 1e7 * options.effort)
    ]
    if unproved:
        with closing(Crew(unproved[-1])) as crew:
            prover = _Prover(matrix, unproved[-1], options, crew)
            found |= {k: prover.fit(k, found.get(k)) for k in unproved}
    return [found[k] for k in sizes]


class _Prover:
    def __init__(self, matrix: Deflated, most: int, options: Options, crew: Crew) -> None:
        self.matrix, self.most, self.options, self.crew = matrix, most, options, crew
        self.pool = SurveyedPool(matrix, first_size(matrix.source, most), most)
        self.records = Records(self.pool.survey, most)
        self.ladder = self._new_ladder(np.full(most + 1, math.inf))
        self._cover(most)

    def fit(self, k: int, relaxed: Component | None) -> Component:
        """`relaxed` is the relaxation's component, if that is at hand."""
        with closing(Budget(self.options.effort, self.options.progress)) as budget:
            self._cover(k)
            if self.pool.is_empty:
                return Component.spent(self.matrix.n, self.pool.variables[0])
            self._prove(k, budget)
            while self._outsiders_matter(k) and budget.left > 0 and self._cover(k):
                self._prove(k, budget)
        ours = self._component(k)
        if ours.optimal or (relaxed is None and self._beats_the_relaxation(k, ours.bound)):
            return ours
        relaxed = relaxed or fit_on_pools(self.matrix, k, self.options, None, self._discs(k))
        best = relaxed if relaxed.variance > ours.variance else ours
        tighter = relaxed if relaxed.bound < ours.bound else ours
        # The relaxation's bound has no margin for what deflation has lost.
        bound = max(tighter.bound, best.variance, min(float(self.ladder.floors[k]), ours.bound))
        component = Component(best.x, best.variance, bound, converged=tighter.converged)
        component.loose = relaxed.loose and not component.optimal
        return component

    def _cover(self, k: int) -> bool:
        """Search at k, and grow the pool until it has every rival. Say whether it grew."""
        before, limit = self.pool, largest_size(self.matrix)
        while True:
            if k not in self.records.sought:
                self.records.search(k)
            held, outside, top = self.pool.size, self.pool.outside, self.ladder.top(k)
            # A member adds a step or more, and all of those under the slack together add nothing.
            least = max(min(self.ladder.step(k), top / k), 2 * SLACK * top / k) if k > 1 else top
            rivals = int(np.count_nonzero(outside > least))
            if not rivals or held >= limit:
                return self.pool is not before
            # A larger pool finds a better set, which may want fewer, unless variances are alike.
            if rivals > 3 * held and outside[3 * held] < 0.7 * outside[0]:
                rivals = 3 * held
            size = held + rivals + len(self.matrix.used) + held // 10
            if size > max(self.matrix.source.limit, self.matrix.n // 2):
                size = self.matrix.n
            self._grow(min(size, limit))

    def _grow(self, size: int) -> None:
        old, records = self.pool, self.records
        known = np.full(self.most + 1, math.inf)
        if self.ladder.has_proved:
            known[:] = [old.overall(self.ladder.bounds, r) for r in range(self.most + 1)]
        self.pool = SurveyedPool(self.matrix, size, self.most)
        self.records = Records(self.pool.survey, self.most)
        self.records.inherit(records, np.searchsorted(self.pool.variables, old.variables))
        self.ladder = self._new_ladder(known)

    def _new_ladder(self, known: Floats) -> Ladder:
        pool, known = self.pool, np.minimum(known, self.pool.trace_bounds())
        return Ladder(pool.survey, self.records, self.crew, known, not len(pool.outside))

    def _prove(self, k: int, budget: Budget) -> None:
        ladder, survey, n = self.ladder, self.pool.survey, len(self.pool.variables)
        # Where the last variables add next to nothing, the top eigenvalue may settle it.
        flat = ladder.bounds[k] > ladder.top(k) and k * ladder.step(k) < 1e-3 * abs(ladder.top(k))
        if flat and n <= min(survey.limit, 1000):
            A = survey.block(np.arange(n)) / survey.largest_entry
            np.fill_diagonal(A, survey.diagonal / survey.largest_entry)
            np.minimum(ladder.bounds, proved_top(A)[0] * survey.largest_entry, out=ladder.bounds)
        ladder.prove(k, budget)
        if self._outsiders_matter(k):  # Then fewer of the pool's must leave room for them.
            additions = self.pool.additions()
            for size in range(2, k):
                ladder.prove(size, budget, ladder.bounds[k] - additions[k - size])

    def _outsiders_matter(self, k: int) -> bool:
        inside = self.ladder.bounds
        return bool(self.pool.overall(inside, k) > inside[k] + 3 * SLACK * abs(inside[k]))

    def _component(self, k: int) -> Component:
        if len(self.records.best(k)[0]) < k:
            self.records.climb(*self.records.best(k), k)
        places, loadings = self.records.refit(self.records.best(k)[0])
        x = np.zeros(self.matrix.n)
        x[self.pool.variables[places]] = loadings = orient(loadings)
        variance = float(loadings @ self.pool.survey.block(places) @ loadings)
        bound = self.pool.overall(self.ladder.bounds, k)
        if bound == math.inf:  # Hotelling's deflation left nothing to weigh the outsiders against.
            bound = self.matrix.trace_bound(k, self.matrix.source.variances)
        return Component(x, variance, max(bound, variance))

    def _beats_the_relaxation(self, k: int, bound: float) -> bool:
        """Whether a feasible X near the best set shows that the relaxation could not be tighter."""
        if self._outsiders_matter(k) or self.ladder.blocked:
            return False
        places, x = self.records.best(k)
        region = self.records.around(places, x, min(k, 60))
        if not self.matrix.source.whole:  # The relaxation's pool need not hold any fainter ones.
            variances = self.matrix.source.variances[self.pool.variables]
            region = region[variances[region] >= variances[places].min() * (1 - 1e-9)]
        A = self.pool.survey.block(region)
        unit = np.abs(A).max() or 1.0
        return bool(admm(A / unit, Problem(0, k, 1e-3, 0, 40), None).objective * unit >= bound)

    def _discs(self, k: int) -> Floats | None:
        if self.pool.size < self.matrix.n:
            return None
        discs, survey = np.full(self.matrix.n, -math.inf), self.pool.survey
        discs[self.pool.variables] = survey.diagonal + survey.neighbours.radii(k)
        return discs
