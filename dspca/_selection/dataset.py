"""From a user's data to the covariance that components are fitted to."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.results import PathResult
from dspca._base.vectors import default_names
from dspca._covariance.blocks import Covariance, GivenCovariance, SampleCovariance
from dspca._covariance.samples import Samples
from dspca._inputs.types import Flag, Matrix, Names, Whole
from dspca._selection.options import Options


@dataclass(frozen=True)
class Dataset:
    source: Covariance
    unit: float  # The source's variances are in this unit, which keeps their squares in range.
    names: list[str]
    mean: Floats
    scale: Floats

    @classmethod
    def checked(
        cls,
        data: Matrix,
        options: Options,
        *,
        covariance: Flag,
        center: Flag,
        scale: Flag,
        feature_names: Names | None,
        max_variables: Whole,
    ) -> Self:
        center, scale = check.flag(center, "center"), check.flag(scale, "scale")
        limit = check.count(max_variables, "max_variables")
        source: Covariance
        if check.flag(covariance, "covariance"):
            if options.method == "cvx":
                raise ValueError('method="cvx" needs samples, not a covariance; leave method out')
            A, size, names = check.covariance(data, "data", scale or options.method != "exact")
            mean, unit = np.zeros(len(A)), 1.0
            spread, weights = _standardise(A.diagonal(), mean, scale)
            if scale:
                A = A * weights * weights[:, None]
            elif size and not 1e-30 < size < 1e30:
                unit = 2.0 ** (math.frexp(size)[1] - 1)  # A power of two, so no digit changes.
                A = A / unit
            source = GivenCovariance(A)
        else:
            samples = Samples(data, center)
            names, mean, divisor = samples.names, samples.mean, max(samples.m - 1, 1)
            spread, weights = _standardise(samples.squares / divisor, mean, scale)
            unit = float((samples.squares * weights * weights).max()) / divisor or 1.0
            source = SampleCovariance(samples, weights / np.sqrt(divisor * unit), limit)
        if feature_names is not None:
            names = check.names(feature_names, "feature_names", len(mean))
        return cls(source, unit, names or default_names(len(mean)), mean, spread)

    def restore_units(self, result: PathResult) -> None:
        result["variance"] *= self.unit
        result["upper_bound"] *= self.unit
        result["total_variance"] *= self.unit


def _standardise(variances: Floats, mean: Floats, scale: bool) -> tuple[Floats, Floats]:
    """What each variable is divided by, and its inverse: zero for a constant variable."""
    if not scale:
        return np.ones(len(mean)), np.ones(len(mean))
    spread = np.sqrt(np.maximum(variances, 0))
    varies = spread > 1e-15 * np.abs(mean)  # Less is the rounding of a constant.
    spread = np.where(varies, spread, 1)
    return spread, varies / spread
