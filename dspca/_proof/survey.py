"""One look at every entry of a symmetric matrix, which keeps each variable's largest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from dspca._base.arrays import Counts, Floats, Indices, Mask
from dspca._base.vectors import largest
from dspca._proof.neighbours import Shortlists

Tile = tuple[int, int, Any]  # Its first row, its first column and its entries.


@dataclass(frozen=True)
class Neighbours:
    """Each variable's largest |covariances| as `sizes`, falling, and their `partners`.

    A size may be above the truth, and never below. The last stands in for any that are not listed,
    as does one whose partner is the variable itself.
    """

    sizes: Floats
    partners: Counts

    @classmethod
    def of(cls, n: int, depth: int, tiles: Iterable[Tile]) -> Self:
        """The tiles must cover the upper triangle, those on the diagonal being square."""
        shortlists = Shortlists(n, max(depth, 1))
        for top, left, tile in tiles:
            offer = shortlists.offer_singles if tile.dtype == np.float32 else shortlists.offer
            offer(tile, top, left)
        return cls(*shortlists.finish())

    def among(self, kept: Mask) -> "Neighbours":
        """For these variables alone, numbered afresh."""
        numbers = np.cumsum(kept, dtype=np.intc) - 1
        fewer = Neighbours(self.sizes[kept], self.partners[kept])
        lost = ~kept[fewer.partners]
        fewer.partners[:] = numbers[fewer.partners]
        fewer._merge(lost, np.zeros(0, dtype=np.intp), np.zeros((0, len(lost))))
        return fewer

    def revised(self, changed: Indices, links: Floats) -> "Neighbours":
        """For a matrix whose `changed` rows, and so columns, now have these sizes."""
        new = Neighbours(self.sizes.copy(), self.partners.copy())
        is_changed, depth = np.zeros(len(self.sizes), dtype=bool), self.sizes.shape[1]
        is_changed[changed], links[np.arange(len(changed)), changed] = True, 0
        new._merge(is_changed[self.partners], changed, links)
        for i, row in zip(changed, links, strict=True):
            new.partners[i] = partners = largest(row, depth)
            new.sizes[i] = row[partners]
        return new

    def _merge(self, lost: Mask, others: Indices, links: Floats) -> None:
        """Strike out the `lost` entries, and take in the links to `others` that are large."""
        floors = self.sizes[:, -1]
        rows = np.flatnonzero(lost.any(axis=1) | (links > floors).any(axis=0))
        sizes = np.where(lost[rows], floors[rows, None], self.sizes[rows])
        partners = np.where(lost[rows], rows[:, None], self.partners[rows])
        sizes = np.hstack([sizes, links[:, rows].T])
        partners = np.hstack([partners, np.tile(others, (len(rows), 1))])
        order = np.argsort(-sizes, axis=1, kind="stable")[:, : self.sizes.shape[1]]
        self.sizes[rows] = np.take_along_axis(sizes, order, axis=1)
        self.partners[rows] = np.take_along_axis(partners, order, axis=1)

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

    def discs(self, k: int) -> Floats:
        """Each variable's Gershgorin disc, for k variables."""
        return self.diagonal + self.neighbours.radii(k)

    def disc_bounds(self, most: int) -> Floats:
        """Gershgorin's bound on sets of each size from 0 to `most`."""
        sizes, bounds = self.neighbours.sizes, np.full(most + 1, self.diagonal.max())
        counts, step = np.arange(2, most + 1), 2**17 // most + 1
        columns = np.minimum(counts - 1, sizes.shape[1]) - 1
        for first in range(0, len(sizes), step):
            diagonal = self.diagonal[first : first + step]
            sums = np.cumsum(sizes[first : first + step].T[columns], axis=0)
            rounding = 4e-16 * counts[:, None] * (sums + np.abs(diagonal))
            bounds[2:] = np.maximum(bounds[2:], (diagonal + sums + rounding).max(axis=1))
        return bounds
