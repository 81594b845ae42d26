"""Cross-validation of k: what each path explains of the samples that it was not fitted to."""

from functools import partial

import numpy as np

from dspca import _inputs as check
from dspca._analysis.resampling import Resampler
from dspca._base.arrays import Floats, Indices
from dspca._base.results import ChoiceResult
from dspca._base.warning import warn
from dspca._covariance.blocks import GivenCovariance, SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._fitting.sequence import fit_path
from dspca._inputs.types import Deflation

USUAL_RANGE = 30
USUAL_EFFORT = 0.01

_Sparse = tuple[Indices, Floats, float]  # A component's variables, loadings and variance.


class Validation:
    """The folds that choose k, for each component in turn. Each deflates by its own fits."""

    def __init__(self, resampler: Resampler, folds: int, deflation: Deflation) -> None:
        m = resampler.m
        if m - -(-m // folds) < 2:
            raise ValueError(
                f"{m} samples are too few to choose k with {folds} folds; each fit needs two"
            )
        self._resampler, self._deflation = resampler, deflation
        order = resampler.options.random.permutation(m)
        self._folds = [np.sort(rows) for rows in np.array_split(order, min(folds, m))]
        self._earlier: list[list[_Sparse]] = [[] for _ in self._folds]

    def choose(self, sizes: list[int]) -> ChoiceResult:
        """Choose the next component's k among these rising sizes."""
        count = len(self._folds)
        outcomes = self._resampler.map(partial(self._fold, sizes), range(count), count, " folds")
        parts, levels, paths = zip(*outcomes, strict=True)
        unit = max(float(np.abs(part).max()) for part in parts) or 1.0  # Squares must stay finite.
        explained, level = np.vstack(parts) / unit, float(np.mean(levels))
        mean = explained.mean(axis=0)
        peak = mean.argmax()
        # The same samples score every k, so a difference is known far better than either mean.
        error = _standard_error(explained - explained[:, [peak]])
        best = int(np.argmax(mean >= mean[peak] - error - 1e-10 * abs(mean[peak])))
        for earlier, path in zip(self._earlier, paths, strict=True):
            earlier.append(path[best])
        return ChoiceResult(
            best_k=sizes[best],
            k=np.array(sizes, dtype=np.int32),
            held_out_variance=mean * unit,
            standard_error=error * unit,
            noise_variance=level,
            at_limit=best == len(sizes) - 1,
            like_noise=_is_like_noise(explained[:, best], level / unit),
        )

    def _fold(self, sizes: list[int], number: int) -> tuple[Floats, float, list[_Sparse]]:
        resampler, held_out = self._resampler, self._folds[number]
        training = resampler.part(np.delete(np.arange(resampler.m), held_out))
        matrix = Deflated(training.source, self._deflation)
        for variables, loadings, variance in self._earlier[number]:
            if len(variables):
                x = np.zeros(matrix.n)
                x[variables] = loadings
                matrix.deflate(x, variance)
        found = fit_path(matrix, sizes, resampler.options)
        X = np.column_stack([component.x for component in found])
        variables = np.union1d(np.flatnonzero(X.any(axis=1)), matrix.used)
        values = resampler.table.values
        if check.is_sparse(values):
            rows = values[held_out][:, variables].toarray()
        else:
            rows = values[np.ix_(held_out, variables)]
        rows = np.where(np.isnan(rows), training.fill[variables], rows)
        rows = (rows - training.mean[variables]) / training.scale[variables]
        path = [(c.x.nonzero()[0], c.x[c.x != 0], c.variance) for c in found]
        level = _mean_variance(matrix, training.source) * training.unit
        return matrix.explained(rows, variables, X[variables]), level, path


def warn_of_doubts(choice: ChoiceResult, n: int, subject: str) -> None:
    if choice["like_noise"]:
        warn(
            f"{subject} is no stronger than noise: of new samples it explains about what a "
            f"direction at random would, so the choice of k = {choice['best_k']} means little"
        )
    elif choice["at_limit"]:
        advice = "it may be dense, so try a wider range in choose_k"
        warn(
            f"for {subject} the best k, {choice['best_k']}, is the largest that was tried; "
            + (advice if choice["best_k"] < n else "it is not sparse")
        )


def _standard_error(values: Floats) -> Floats:
    return np.asarray(values.std(axis=0, ddof=1) / np.sqrt(len(values)))


def _mean_variance(matrix: Deflated, source: GivenCovariance | SampleCovariance) -> float:
    """The variance of a direction at random among those that are left."""
    left, right = matrix.all_factors(source)
    varying = matrix.available & (source.variances > 0)
    total = source.variances[varying].sum() - np.vdot(left, right)
    return max(float(total), 0) / max(int(varying.sum()) - len(matrix.loadings), 1)


def _is_like_noise(explained: Floats, level: float) -> bool:
    """Whether their mean fails to clear the level.

    It must do so by three of the standard errors that noise of their shape would have, and by 1.5
    of their own, so that one wild sample is not enough.
    """
    mean, error = float(explained.mean()), float(_standard_error(explained))
    return bool(mean <= 0 or mean - level <= error * max(3 * level / mean, 1.5))
