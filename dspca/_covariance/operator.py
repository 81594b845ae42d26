"""A deflated covariance of samples that is never formed, but multiplied or scanned in tiles."""

import functools

import numpy as np

from dspca._base.arrays import Floats, Indices, Mask
from dspca._base.vectors import orient
from dspca._covariance.blocks import SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._linalg.subspace import leading_eigenpairs


class Operator:
    def __init__(self, source: SampleCovariance, deflated: Deflated | None = None) -> None:
        self.deflated = deflated = deflated or Deflated(source, "remove")
        self.source, self.available = source, deflated.available.copy()
        self.left, self.right = deflated.all_factors(source)
        self.variances = (source.variances - (self.left * self.right).sum(axis=0)) * self.available

    def multiply(self, v: Floats) -> Floats:
        v = v * self.available
        return (self.source.multiply(v) - (self.right @ v) @ self.left) * self.available

    def cross(self, first: Indices, second: Indices) -> Floats:
        tile = self.source.cross(first, second)
        if len(self.left):
            tile -= self.left[:, first].T @ self.right[:, second]
        return tile

    def variance(self, x: Floats) -> float:
        support = x.nonzero()[0]
        if 0 < len(support) <= 64 and not self.source.samples.sparse:  # Less to read than a pass.
            return float(x[support] @ self.cross(support, support) @ x[support])
        return float(x @ self.multiply(x))

    def leading_on(self, chosen: Mask, start: Floats, tol: float) -> tuple[float, Floats, float]:
        """The top eigenvalue on the chosen variables, its vector and its residual."""
        values, vectors, residuals = leading_eigenpairs(
            lambda rows: self.multiply(rows[0]) * chosen, (start * chosen)[None], tol, 1000
        )
        return float(values[0]), orient(vectors[0]), float(residuals[0])

    @functools.cached_property
    def leading(self) -> tuple[float, Floats, float]:
        # A random start, since one chosen from the data could miss a whole block.
        start = np.random.default_rng(0).standard_normal(len(self.available))
        return self.leading_on(self.available & (self.source.variances > 0), start, 1e-7)

    def bound(self, k: int) -> float:
        """On the variance of any k variables."""
        value, _, residual = self.leading
        trace = self.deflated.trace_bound(k, self.variances)
        return min(trace, value + 2 * residual + 1e-12 * abs(value)) + 1e-15 * self.deflated.taken
