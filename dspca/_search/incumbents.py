"""The best set found so far for each size, and the targets that those set for the bounds."""

import math

import numpy as np

from dspca._base.arrays import Floats, Indices

SLACK = 1e-7  # A bound this far above the best value found proves it.
_TIE = 1e-13  # Values this close differ by rounding alone.


class Incumbents:
    """The best sets. `values[r]` is the most variance found with r variables or fewer.

    `floors[r]` may be higher, by what rounding margins add to a set. No bound can get under it.
    """

    def __init__(self, most: int) -> None:
        self.values, self.floors = np.full((2, most + 1), -math.inf)
        self._sizes, self._counts = np.arange(most + 1), np.zeros(most + 1, dtype=np.intp)
        self._sources = np.zeros(most + 1, dtype=np.intp)  # Each size's set is the start of a list.
        self._lists: list[tuple[Indices, Floats]] = []

    def best(self, size: int) -> tuple[Indices, Floats]:
        """The places that reach values[size], and their loadings, not yet refitted."""
        places, x = self._lists[self._sources[size]]
        return places[:size], x[:size]

    def offer(self, places: Indices, x: Floats, values: Floats) -> None:
        """Take note of a list of places, of which the first one, two, ... have these values."""
        counts = np.minimum(self._sizes, len(values))
        offered = values[counts - 1]
        # On a tie the first stays, unless this has more of the variables that were asked for.
        margin = _TIE * np.abs(offered)
        better = np.where(
            counts > self._counts, offered + margin >= self.values, offered - margin > self.values
        )
        better[0] = False
        if better.any():
            self.values[better], self._counts[better] = offered[better], counts[better]
            self._sources[better] = len(self._lists)
            self._lists.append((places, x))
            self.floors = np.maximum.accumulate(np.maximum(self.floors, self.values))

    def raise_floor(self, size: int, floor: float) -> None:
        np.maximum(self.floors[size:], floor, out=self.floors[size:])

    def renumber(self, places: Indices) -> None:
        """Renumber the sets for a larger pool, in which the old one is at these places."""
        self._lists = [(places[old], x) for old, x in self._lists]

    def target(self, k: int) -> float:
        """The bound that proves the best set found optimal."""
        floor = float(self.floors[k])
        return floor + SLACK * abs(floor)

    def slopes(self, k: int, top: float) -> Floats:
        """The slopes of the lines from the floors at 1 to k - 1 variables up to `top` at k."""
        return np.asarray((top - self.floors[1:k]) / np.arange(k - 1, 0, -1))

    def step(self, k: int, top: float) -> float:
        """The slope of the steepest line up to `top` that passes over all those floors."""
        return float(self.slopes(k, top).min(initial=math.inf))
