"""Bounds on sets of each size in turn, each of which narrows the search at the next.

If no r - 1 variables pass t - step, every member of a set of r that reaches t adds `step` or more,
and few variables can. So the rungs below k are proved first, along a line that rises to the last.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._proof.branching import root
from dspca._proof.budget import OVERHEAD, USUAL_WORK, Budget
from dspca._proof.neighbours import peel
from dspca._proof.survey import Survey
from dspca._proof.tree import Crew, Tree

SLACK = 1e-7  # How far above the best value found the last rung stands.
STEEPNESS = 0.97  # Under 1, so that lower rungs clear their best sets, and are cheap.
_PATIENCE = 0.2 * USUAL_WORK  # After this much work, looser bounds get their share of the rest.
_LOOSER_SHARE = 0.3
_CROWDED = 0.75  # With this share of the variables in the core, lower rungs save too little.


class Finder(Protocol):
    """The search from below. `values` holds the best found for each size."""

    values: Floats

    def improve(self, variables: Indices, size: int) -> None: ...
    def search_harder(self, size: int) -> None: ...


class Ladder:
    """`bounds[r]` holds for every set of r of the survey's variables, at all times."""

    def __init__(
        self, survey: Survey, finder: Finder, crew: Crew, known: Floats, may_leap: bool
    ) -> None:
        """`known` bounds each size already. Unless it `may_leap`, it proves the lower rungs too."""
        self._may_leap = may_leap
        self.survey, self.finder, self.crew = survey, finder, crew
        self.bounds = np.minimum(survey.disc_bounds(len(known) - 1), known)
        self.has_proved = False
        self.blocked = False  # A rung had more candidates than a block may hold.
        self._unit = survey.largest_entry
        # What rounding margins make sets look like, which no proof can get under.
        self._seeming = np.full(len(known), survey.diagonal.max())
        self._nudge = 1e-16 * self._unit

    @property
    def floors(self) -> Floats:
        return np.maximum.accumulate(np.maximum(self.finder.values, self._seeming))

    def top(self, k: int) -> float:
        """The bound that proves the best set found optimal."""
        floor = max(float(self.finder.values[k]), *self._seeming[: k + 1].tolist())
        return floor + SLACK * abs(floor) + 1e-100 * self._unit

    def step(self, k: int) -> float:
        """The rise of the steepest line to the top that clears every lower size."""
        return STEEPNESS * float(((self.top(k) - self.floors[1:k]) / np.arange(k - 1, 0, -1)).min())

    def core(self, k: int, threshold: float) -> Indices:
        """The variables that could be in a set of k that reaches any threshold from this one up."""
        neighbours, room = self.survey.neighbours, threshold - self.survey.diagonal
        step = threshold - float(self.bounds[k - 1])
        if k == 1 or step <= 0:
            return np.arange(len(room))
        return peel(neighbours.sizes, neighbours.partners, room, k - 1, step)[0].nonzero()[0]

    def prove(self, k: int, budget: Budget, enough: float = -math.inf) -> None:
        """Lower bounds[k] to the top, or to `enough`, or as far as the budget allows."""
        exact, looser = self._ascend(k, enough, budget), self._close_in(k, budget)
        attempts, begun, on_looser = [exact, looser], budget.spent, 0
        while attempts and budget.left > 0 and self.bounds[k] > max(self.top(k), enough):
            before = budget.spent
            owed = _LOOSER_SHARE * (before - begun - _PATIENCE) > on_looser
            attempt = attempts[-1] if owed else attempts[0]
            if not next(attempt, False):
                attempts.remove(attempt)
            on_looser += (budget.spent - before) * (attempt is looser)
            budget.report(k, max(self.bounds[k] - self.top(k), 0) / (abs(self.bounds[k]) or 1))

    def _close_in(self, k: int, budget: Budget) -> Iterator[bool]:
        """Ever tighter bounds, so that there is a good one wherever the budget ends."""
        self.finder.search_harder(k)
        while (gap := self.bounds[k] - self.top(k)) > 1e-4 * abs(self.bounds[k]):
            aim = self.top(k) + 0.6 * gap
            yield from self._ascend(k, aim, budget)
            if self.bounds[k] > max(aim, self.top(k)):
                return

    def _ascend(self, k: int, aim: float, budget: Budget) -> Iterator[bool]:
        """A round at a time, until bounds[k] is at `aim` or the top, or a rung is too large."""
        slope, tree, held, aimed = math.inf, None, -math.inf, -math.inf
        leap = self._may_leap and self._is_crowded(k, max(aim, self.top(k)))
        while self.bounds[k] > (top := max(aim, self.top(k))):
            if tree is None and top > aimed:  # Under way, a steeper line would waste the tree.
                slope, aimed = math.inf, top
            size, threshold, slope = (k, top, slope) if leap else self._next_rung(k, top, slope)
            step = max(threshold - float(self.bounds[size - 1]), 0)
            budget.spent += OVERHEAD
            if tree is None or tree.size != size or threshold < held:
                tree, variables = self._plant(size, threshold, step, budget)
                if tree is None and len(variables) >= size:
                    return
            held = threshold
            if tree is not None:
                work, sets = tree.advance(self.crew, threshold, step, budget.left)
                budget.spent += work
                self._learn([variables[found] for found in sets], size, threshold, budget)
            if tree is None or not tree.open:
                self.bounds[: size + 1] = np.minimum(self.bounds[: size + 1], threshold)
                tree, self.has_proved = None, True
            yield True

    def _is_crowded(self, k: int, top: float) -> bool:
        neighbours, room = self.survey.neighbours, top - self.survey.diagonal
        step = self._next_rung(k, top, math.inf)[2]
        left = peel(neighbours.sizes, neighbours.partners, room, k - 1, step)[0]
        return k <= len(left) <= self.survey.limit and bool(left.mean() > _CROWDED)

    def _next_rung(self, k: int, top: float, steepest: float) -> tuple[int, float, float]:
        """Its size and its threshold, and the slope of the line from there to the top."""
        bounds, floors = self.bounds[:k].tolist(), self.floors[:k].tolist()
        slope, provable = -math.inf, math.inf
        for size in range(k - 1, 0, -1):
            proved = (top - bounds[size]) / (k - size)
            provable = min(provable, max(proved, STEEPNESS * (top - floors[size]) / (k - size)))
            slope = max(slope, min(proved, provable))
        slope, size = min(slope, steepest), k
        # Rounded as the threshold is, so that a rung once proved is never asked for again.
        while size > 2 and bounds[size - 1] > top - (k - size + 1) * (0.999 * slope):
            size -= 1
        return size, top - (k - size) * slope, slope

    def _plant(
        self, size: int, threshold: float, step: float, budget: Budget
    ) -> tuple[Tree | None, Indices]:
        """A rung's candidates, and their tree unless they are too few or too many."""
        survey, room = self.survey, threshold - self.survey.diagonal
        neighbours = survey.neighbours
        left, sums, edges, read = peel(neighbours.sizes, neighbours.partners, room, size - 1, step)
        variables = left.nonzero()[0]
        budget.spent += 8 * read
        self.blocked |= len(variables) > survey.limit
        if not size <= len(variables) <= min(survey.limit, math.sqrt(max(budget.left, 0) / 100)):
            return None, variables
        budget.spent += 10 * len(variables) ** 2
        start = root(room[left], sums[left], edges[left], step)
        return Tree(survey.block(variables), survey.diagonal[left], size, start), variables

    def _learn(self, sets: list[Indices], size: int, threshold: float, budget: Budget) -> None:
        """From sets that reach the threshold, or seem to. Either way the rung must rise."""
        for variables in sets[:4]:
            self.finder.improve(variables, size)
            budget.spent += 10 * OVERHEAD + 30 * size**3
        if sets and self.floors[size] < threshold:
            block = self.survey.block(members := np.sort(sets[0])).copy()
            np.fill_diagonal(block, self.survey.diagonal[members])
            self._seeming[size] = max(np.linalg.eigvalsh(block)[-1], threshold + self._nudge)
            self._nudge *= 2
