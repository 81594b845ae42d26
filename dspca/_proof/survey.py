"""One look at every entry of a symmetric matrix, which keeps each variable's largest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._proof.neighbours import Shortlists

Tile = tuple[int, int, Floats]  # Its first row, its first column and its entries.


class Neighbours:
    """Each variable's `depth` largest |covariances| as `sizes`, falling, and their `partners`.

    The tiles must cover the upper triangle, those on the diagonal being square.
    The last size stands in for any more.
    """

    def __init__(self, n: int, depth: int, tiles: Iterable[Tile]) -> None:
        shortlists = Shortlists(n, max(depth, 1))
        for top, left, tile in tiles:
            shortlists.offer(tile, top, left)
        self.sizes, self.partners = shortlists.finish()

    def radii(self, k: int) -> Floats:
        """Of Gershgorin's discs for k variables."""
        listed = self.sizes[:, : k - 1]
        radii: Floats = listed.sum(axis=1) + (k - 1 - listed.shape[1]) * self.sizes[:, -1]
        return radii


@dataclass(frozen=True)
class Survey:
    """A matrix whose `block` can be formed on up to `limit` sorted variables.

    Bounds are for the matrix with `diagonal` in place of its own, which must be no lower.
    """

    diagonal: Floats
    neighbours: Neighbours
    block: Callable[[Indices], Floats]
    limit: int

    @property
    def largest_entry(self) -> float:
        return float(max(np.abs(self.diagonal).max(), self.neighbours.sizes[:, 0].max()))

    def disc_bounds(self, most: int) -> Floats:
        """Gershgorin's bound on sets of each size from 0 to `most`."""
        sizes, bounds = self.neighbours.sizes, np.full(most + 1, self.diagonal.max())
        radii = np.zeros(len(sizes))
        for first in range(2, most + 1, 32):
            counts = np.arange(first, min(first + 32, most + 1))
            sums = radii + np.cumsum(sizes.T[np.minimum(counts - 1, sizes.shape[1]) - 1], axis=0)
            rounding = 4e-16 * counts[:, None] * (sums + np.abs(self.diagonal))
            bounds[counts], radii = (self.diagonal + sums + rounding).max(axis=1), sums[-1]
        return bounds
