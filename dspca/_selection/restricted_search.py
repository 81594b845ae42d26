"""The search from below under a rule, which also judges the sets that the tree finds."""

import math
from collections.abc import Iterator

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._proof.ladder import SLACK
from dspca._selection.climbing import Climber
from dspca._selection.discs import discs_of_matrix
from dspca._selection.local_search import QuickSearch
from dspca._selection.restrictions import Orthogonal, Rule

_SWAPS_TRIED = 4


class RestrictedSearch:
    """The best allowed `x` of k variables so far, and its `value`. `margin` covers A's rounding."""

    def __init__(self, rule: Rule, k: int, margin: Floats) -> None:
        self.rule, self.k, self._margin = rule, min(k, len(rule.A)), margin
        self.value, self.x = -math.inf, np.zeros(len(rule.A))
        self._stand_in = rule.stand_in()
        self._seen: set[bytes] = set()
        self._floor, self._nudge = -math.inf, 1e-14

    @property
    def M(self) -> Floats:
        return self.rule.M

    @property
    def diagonal(self) -> Floats:
        return np.asarray(self.M.diagonal() + self._margin + self.k * self.rule.margin)

    @property
    def threshold(self) -> float:
        value = self.value if self.x.any() else 0.0
        return max(value + SLACK * abs(value) + 1e-100, self._floor)

    def dismisses(self, found: Indices, size: int) -> bool:
        threshold = self.threshold
        if self.rule.is_false(found, size, threshold):
            return True
        self.climb(found)
        if self.threshold == threshold and not self.rule.tighten(found):
            # Only rounding makes it seem to reach the threshold, or M can do no better.
            self._nudge *= 4
            self._floor = threshold + self._nudge if self._nudge < 10 * self.k else math.inf
        return False

    def climb(self, chosen: Indices) -> None:
        chosen = np.sort(chosen)
        value, x = self.rule.refit(chosen)
        for _ in range(10 * self.k if self.k <= 100 else 6):
            if (key := chosen.tobytes()) in self._seen:
                break
            self._seen.add(key)
            for trial in self._moves(chosen, x):
                found, y = self.rule.refit(trial := np.sort(trial))
                if found - 1e-12 * abs(found) > value:
                    chosen, value, x = trial, found, y
                    break
            else:
                break
        if value - 1e-13 * abs(value) > self.value:
            self.value, self.x = value, x

    def climb_widely(self) -> None:
        """From the best sets of matrices that obey the rule ever more nearly."""
        rule, k = self.rule, self.k
        matrices, everything = [rule.M], np.arange(len(rule.A))
        if isinstance(rule, Orthogonal):
            strength = max(self.value, 1)
            matrices = [rule.stand_in(share * strength) for share in (0.25, 1, 4, 16)]
            for earlier in rule.V.T:
                self.climb(largest(np.abs(earlier), k))
            if len(unused := np.flatnonzero(~rule.V.any(axis=1))):
                self._climb_from_discs(rule.A[np.ix_(unused, unused)], unused)
        for M in matrices:
            self._climb_from_discs(M, everything)
        self.climb(np.array([rule.M.diagonal().argmax()]))

    def _climb_from_discs(self, M: Floats, places: Indices) -> None:
        M, k = M / (np.abs(M).max() or 1), min(self.k, len(M))
        ends: dict[bytes, tuple[float, Indices]] = {}
        for i in largest(discs_of_matrix(M, k), min(600 // k + 1, 40)):
            climber = Climber(M, k, QuickSearch)
            climber.climb(M[i] + 3 * (np.arange(len(M)) == i))
            chosen = np.sort(largest(np.abs(climber.x), k))
            ends[chosen.tobytes()] = -climber.value, chosen
        for _, chosen in sorted(ends.values(), key=lambda end: end[0])[: 5 if k <= 100 else 1]:
            self.climb(places[chosen])

    def _moves(self, chosen: Indices, x: Floats) -> Iterator[Indices]:
        """A power step, then one more variable, then swaps."""
        pull = self.rule.pull(x)
        if x.any():
            strongest = largest(pull, self.k)
            if len(strongest := strongest[pull[strongest] > 0]):
                yield strongest
        if self.k > 100 and x.any():  # One variable in hundreds is not worth a refit.
            return
        if not isinstance(self.rule, Orthogonal):
            chosen = x.nonzero()[0]
        wanted = (pull > 0) | isinstance(self.rule, Orthogonal)
        if not len(others := np.setdiff1d(wanted.nonzero()[0], chosen)):
            return
        # Just above the set's value, a Schur complement under 0 marks a set that does better.
        M = self._stand_in
        values, vectors = np.linalg.eigh(M[np.ix_(chosen, chosen)])
        level = values[-1] + 1e-7 * (abs(values[-1]) + 1e-2)
        inverse, links = vectors / (level - values) @ vectors.T, M[np.ix_(chosen, others)]
        images = inverse @ links
        room = level - M.diagonal()[others] - (links * images).sum(axis=0)
        if len(chosen) < self.k:
            yield np.append(chosen, others[room.argmin()])
        rooms = room + images**2 / inverse.diagonal()[:, None]
        for place in largest(-rooms.ravel(), _SWAPS_TRIED):
            i, j = divmod(int(place), len(others))
            yield np.append(np.delete(chosen, i), others[j])
