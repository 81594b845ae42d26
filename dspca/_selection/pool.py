"""A pool: some variables whose covariance is formed, and the variances of all the others."""

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest, orient
from dspca._covariance.blocks import Covariance, SampleCovariance
from dspca._covariance.deflation import Deflated


def first_size(source: Covariance, k: int) -> int:
    """How many of the most variable to begin with."""
    return (
        len(source.variances)
        if source.whole
        else min(max(source.first_pool(), 2 * k), source.limit)
    )


def likely_size(source: Covariance, k: int) -> int:
    """With many samples each pool costs a pass, so begin with all that a proof will need."""
    if not isinstance(source, SampleCovariance) or source.samples.m < 5000 or k == 1:
        return 0
    variances = source.variances
    rivals = int(np.count_nonzero(variances > variances[largest(variances, k)[-1]] / 2))
    rivals = len(variances) if rivals > 0.8 * len(variances) else rivals
    return rivals if rivals <= source.limit else 0


class Pool:
    """The block on the `chosen` variables and on those of `start`, in units of its largest entry.

    `outside` is the most that each other variable can add to a set.
    """

    def __init__(self, matrix: Deflated, chosen: Indices, start: Floats | None) -> None:
        always = matrix.used if start is None else np.union1d(matrix.used, start.nonzero()[0])
        variables = np.union1d(chosen, always)
        self.variables, self.n = variables[matrix.available[variables]], matrix.n
        block = matrix.block(self.variables)
        outside = matrix.outside_variances(block.diagonal())
        outside[self.variables] = 0
        self.unit = max(float(block.max()), -float(block.min()))
        self.is_empty = not outside.any() and matrix.is_spent(
            self.variables, block.diagonal(), self.unit
        )
        self.unit = self.unit or 1.0
        self.A, self.outside = block / self.unit, outside / self.unit

    def loadings(self, x: Floats) -> Floats:
        """From a vector on the pool to one on all the variables."""
        whole = np.zeros(self.n)
        whole[self.variables] = orient(x)
        return whole
