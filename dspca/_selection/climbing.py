"""The search from below: where to start the local search, and the best x that it has found."""

import math

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import largest
from dspca._selection.local_search import Search


class Climber:
    """For k variables of a matrix with no entry over 1 in size."""

    def __init__(self, A: Floats, k: int, search: type[Search] = Search) -> None:
        self.A, self.k = A, min(k, len(A))
        self.value, self.x = -math.inf, np.zeros(len(A))
        self._search = search(A, self.k)

    def climb(self, start: Floats) -> None:
        """From the k largest entries of `start`."""
        value, x = self._search.climb(start, 100 if self.k <= 100 else 3)
        if value - 1e-13 * abs(value) > self.value:
            self.value, self.x = value, x

    def climb_from_component(self, x: Floats) -> None:
        """Its own variables first, and then those that pull hardest on it."""
        self.climb(self.A @ x + 1e3 * self.k * x)

    def climb_from_discs(self, discs: Floats) -> None:
        """From single variables, passing over those whose disc cannot beat the best so far."""
        starts = min(3000 // self.k // (1 + self.k // 200) + 1, 250)
        for i in largest(discs, 1 if self.k == len(self.A) else starts):
            if discs[i] <= self.value:
                break
            start = self.A[i].copy()
            start[i] = 2  # Above every entry, so that i itself is chosen.
            self.climb(start)

    def shake(self) -> None:
        """Climb again from x's image with noise in it, to make several swaps at once."""
        if self.k > 200:
            return
        random = np.random.default_rng(0)
        for strength in np.geomspace(0.03, 0.6, 24):
            pull = self.A @ self.x
            # Noise goes by rank, so that the order of the variables does not matter.
            noise = np.exp(strength * random.normal(size=len(pull)))
            pull[largest(np.abs(pull), len(pull))] *= noise
            self.climb(pull)
