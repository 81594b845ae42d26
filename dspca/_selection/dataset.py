"""From a user's data to the covariance that components are fitted to."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats, Mask
from dspca._base.results import PathResult
from dspca._base.warning import warn
from dspca._covariance.blocks import Covariance, GivenCovariance, SampleCovariance
from dspca._covariance.samples import Samples
from dspca._inputs.types import Flag, Matrix, Names, Whole
from dspca._selection.options import Options


@dataclass(frozen=True)
class Dataset:
    source: Covariance
    unit: float  # The source's variances are in this unit, which keeps their squares in range.
    names: list[str]
    columns: list[str]  # By which `transform` is to match a frame.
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
            spread, weights = _standardise(A.diagonal(), np.zeros(len(A)), scale)
            doubtful = _are_faint(A.diagonal())
            if scale:
                A = A * weights * weights[:, None]
            elif size and not 1e-30 < size < 1e30:
                unit = 2.0 ** (math.frexp(size)[1] - 1)  # A power of two, so no digit changes.
                A = A / unit
            source = GivenCovariance(A)
        else:
            samples = Samples(data, center)
            names, mean, divisor = samples.names, samples.mean, max(samples.m - 1, 1)
            # A sum that should be constant is off by a few of the last digits that it came with.
            rounding = np.abs(mean) * np.minimum(8 * samples.epsilon, 2e-3)
            spread, weights = _standardise(samples.squares / divisor, rounding, scale)
            doubtful = spread < np.minimum(8 * rounding, 1e-4 * np.abs(mean))
            unit = float((samples.squares * weights * weights).max()) / divisor or 1.0
            source = SampleCovariance(samples, weights / np.sqrt(divisor * unit), limit)
        names, columns = check.variable_names(names, feature_names, len(mean))
        if scale and (count := np.count_nonzero(doubtful := doubtful & (weights > 0))):
            others = f" (and of {count - 1:,} more)" if count > 1 else ""
            warn(
                f"the variance of {names[doubtful.argmax()]!r}{others} is so small that it may be "
                "only rounding, which scale=True blows up; drop a variable that should be constant"
            )
        return cls(source, unit, names, columns, mean, spread)

    def restore_units(self, result: PathResult) -> None:
        result["variance"] *= self.unit
        result["upper_bound"] *= self.unit
        result["total_variance"] *= self.unit


def _standardise(variances: Floats, rounding: Floats, scale: bool) -> tuple[Floats, Floats]:
    """What each variable is divided by, and its inverse: zero if its spread is only `rounding`."""
    if not scale:
        return np.ones(len(variances)), np.ones(len(variances))
    spread = np.sqrt(np.maximum(variances, 0))
    varies = spread > rounding
    spread = np.where(varies, spread, 1)
    return spread, varies / spread


def _are_faint(variances: Floats) -> Mask:
    """A covariance does not tell how large the values were, so the others must set the standard."""
    positive = np.sort(variances[variances > 0])
    return np.asarray(variances < (1e-9 * positive[len(positive) // 2] if len(positive) else 0))
