"""A pool as the proof needs it: surveyed, and formed in full only where that is the cheaper way."""

import math
from functools import partial

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._covariance.blocks import SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._covariance.operator import Operator
from dspca._linalg.dense import gather
from dspca._proof.survey import Neighbours, Survey
from dspca._selection.restrictions import positive_part
from dspca._selection.scanning import can_survey, scanned, usable_scan


def largest_size(matrix: Deflated) -> int:
    source = matrix.source
    if isinstance(source, SampleCovariance) and can_survey(matrix, source):
        return matrix.n
    return source.limit


class SurveyedPool:
    """The `size` most variable columns and those of earlier components, for k up to `most`.

    `outside` is the most that each other variable can add to a set, falling. If `positive`, the
    survey takes negative covariances for 0.
    """

    def __init__(self, matrix: Deflated, size: int, most: int, positive: bool) -> None:
        source = matrix.source
        depth = min(most + min(most, 30), 256)
        if last := usable_scan(matrix, size, depth):
            size, variables = last.size, last.variables
        else:
            chosen = largest(np.where(matrix.available, source.variances, -math.inf), size)
            wanted = np.zeros(matrix.n, dtype=bool)
            wanted[chosen] = wanted[matrix.used] = True
            variables = wanted.nonzero()[0]
        self.matrix, self.size, self.most = matrix, size, most
        self.variables = variables = variables[matrix.available[variables]]
        n, depth = len(variables), min(len(variables) - 1, depth)
        if isinstance(source, SampleCovariance) and _is_better_scanned(source, size):
            operator = Operator(source, matrix)
            variances = operator.variances[variables]
            neighbours = scanned(operator, last, size, variables, depth, positive)
            block, limit = partial(_form, operator, variables), source.limit
        else:
            A = matrix.block(variables)
            variances = A.diagonal()
            neighbours = Neighbours.of(n, depth, [(0, 0, np.maximum(A, 0) if positive else A)])
            block, limit = partial(_cut, A), n
        self._block = block
        diagonal = variances + matrix.rounding(variables, most)
        surveyed = (lambda places: positive_part(block(places))) if positive else block
        self.survey = Survey(diagonal, neighbours, surveyed, limit)
        outside = matrix.outside_variances(variances)
        outside[variables] = 0
        self.outside = np.sort(outside[outside > 0])[::-1] * (1 + 1e-12)
        largest_entry = float(max(np.abs(variances).max(), neighbours.sizes[:, 0].max()))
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
    return size > source.limit or (few and size > 600)


def _form(operator: Operator, variables: Indices, places: Indices) -> Floats:
    chosen = variables[places]
    return operator.cross(chosen, chosen)


def _cut(A: Floats, places: Indices) -> Floats:
    return A if len(places) == len(A) else gather(A, places, places)


def _running_sums(values: Floats, most: int) -> Floats:
    return np.cumsum(np.concatenate([[0], values[:most], np.zeros(max(most - len(values), 0))]))
