"""The search and the ladder, on a pool that grows until no outsider could be a member."""

import math

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import orient
from dspca._covariance.deflation import Deflated
from dspca._proof.budget import Budget
from dspca._proof.ladder import SLACK, Ladder
from dspca._proof.tree import Crew
from dspca._selection.component import Component
from dspca._selection.pool import first_size, likely_size
from dspca._selection.records import Records
from dspca._selection.spectral_bounds import proved_top
from dspca._selection.surveyed_pool import SurveyedPool, largest_size

LARGEST_PROVED = 250  # With more variables the tree has little chance.


class Prover:
    """For k up to `most`. If `positive`, the pool's negative covariances count as 0."""

    def __init__(self, matrix: Deflated, most: int, crew: Crew, positive: bool = False) -> None:
        self.matrix, self.most, self.crew, self.positive = matrix, most, crew, positive
        size = max(first_size(matrix.source, most), likely_size(matrix.source, most))
        self.pool = SurveyedPool(matrix, size, most, positive)
        self.records = Records(self.pool.survey, most)
        self.ladder = self._new_ladder(np.full(most + 1, math.inf))
        self._cover(most)

    def fit(self, k: int, budget: Budget) -> Component:
        self._cover(k)
        if self.pool.is_empty:
            return Component.spent(self.matrix.n, self.pool.variables[0])
        self._prove(k, budget)
        while self.outsiders_matter(k) and budget.left > 0 and self._cover(k):
            self._prove(k, budget)
        return self.component(k)

    def widen(self, k: int, least: float, budget: Budget) -> bool:
        """Take in the outsiders that could add more than `least`, if there are any and they fit."""
        rivals = int(np.count_nonzero(self.pool.outside > least))
        if least < 0 and self.pool.size < self.matrix.n:
            rivals = self.matrix.n
        size = min(self.pool.size + rivals + len(self.matrix.used), self.matrix.n)
        if not rivals or size > self.matrix.source.limit:
            return False
        self._grow(size)
        for count in range(max(k - 1, 1), k + 1):
            self.fit(count, budget)
        return True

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
        self.pool = SurveyedPool(self.matrix, size, self.most, self.positive)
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
        if self.outsiders_matter(k):  # Then fewer of the pool's must leave room for them.
            additions = self.pool.additions()
            for size in range(2, k):
                ladder.prove(size, budget, ladder.bounds[k] - additions[k - size])

    def outsiders_matter(self, k: int) -> bool:
        inside = self.ladder.bounds
        return bool(self.pool.overall(inside, k) > inside[k] + 3 * SLACK * abs(inside[k]))

    def component(self, k: int) -> Component:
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
