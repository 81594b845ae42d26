"""A pool as the proof needs it: surveyed, and formed in full only where that is the cheaper way."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._covariance.blocks import SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._covariance.operator import Operator
from dspca._linalg.dense import gather
from dspca._proof.survey import Neighbours, Survey, Tile
from dspca._selection.discs import can_scan, scan
from dspca._selection.restrictions import positive_part


def largest_size(matrix: Deflated) -> int:
    source = matrix.source
    if isinstance(source, SampleCovariance) and can_scan(source.samples, matrix.n):
        return matrix.n
    return source.limit


class SurveyedPool:
    """The `size` most variable columns and those of earlier components, for k up to `most`.

    `outside` is the most that each other variable can add to a set, falling. If `positive`, the
    survey takes negative covariances for 0.
    """

    def __init__(self, matrix: Deflated, size: int, most: int, positive: bool) -> None:
        source = matrix.source
        self.matrix, self.size, self.most = matrix, size, most
        chosen = largest(np.where(matrix.available, source.variances, -math.inf), size)
        variables = np.union1d(chosen, matrix.used)
        self.variables = variables = variables[matrix.available[variables]]
        n = len(variables)
        depth = min(n - 1, most + min(most, 30), 256)
        if isinstance(source, SampleCovariance) and _is_better_scanned(source, size):
            operator = Operator(source, matrix)
            variances = operator.variances[variables]
            tiles: Iterable[Tile] = scan(operator, variables)
            block, limit = partial(_form, operator, variables), source.limit
        else:
            A = matrix.block(variables)
            variances, tiles = A.diagonal(), [(0, 0, A)]
            block, limit = partial(_cut, A), n
        if positive:
            tiles = ((top, left, np.maximum(tile, 0)) for top, left, tile in tiles)
        self._block, neighbours = block, Neighbours(n, depth, tiles)
        diagonal = variances + matrix.rounding(variables, most)
        surveyed = (lambda places: positive_part(block(places))) if positive else block
        self.survey = Survey(diagonal, neighbours, surveyed, limit)
        outside = matrix.outside_variances(variances)
        outside[variables] = 0
        self.outside = np.sort(outside[outside > 0])[::-1] * (1 + 1e-12)
        largest_entry = float(max(np.abs(variances).max(), neighbours.sizes.max()))
        self.is_empty = not len(self.outside) and matrix.is_spent(
            variables, variances, largest_entry
        )

    def block_on(self, variables: Indices) -> Floats:
        """The matrix itself, on some of the pool's variables, sorted."""
        return self._block(np.searchsorted(self.variables, variables))

    def trace_bounds(self) -> Floats:
        """On the pool's sets of each size from 0 to `most`, if its matrix is semidefinite."""
        if self.matrix.source.whole or (self.matrix.method == "hotelling" and self.matrix.taken):
            return np.full(self.most + 1, math.inf)
        return _running_sums(np.sort(np.abs(self.survey.diagonal))[::-1], self.most) * (1 + 1e-12)

    def additions(self) -> Floats:
        """The most that so many outsiders add to a set, from 0 to `most` of them."""
        return _running_sums(self.outside, self.most)

    def overall(self, inside: Floats, k: int) -> float:
        """A bound on any k variables, from those on each number of the pool's."""
        if not len(self.outside):
            return float(inside[k])
        return float((np.append(inside[k:0:-1], 0) + self.additions()[: k + 1]).max())


def _is_better_scanned(source: SampleCovariance, size: int) -> bool:
    """With few samples, a block is formed about as fast as it could be fetched."""
    few = source.samples.m <= 300 and not source.samples.sparse
    return size > source.limit or (few and size > 1024)


def _form(operator: Operator, variables: Indices, places: Indices) -> Floats:
    chosen = variables[places]
    return operator.cross(chosen, chosen)


def _cut(A: Floats, places: Indices) -> Floats:
    return A if len(places) == len(A) else gather(A, places, places)


def _running_sums(values: Floats, most: int) -> Floats:
    return np.cumsum(np.concatenate([[0], values[:most], np.zeros(max(most - len(values), 0))]))
