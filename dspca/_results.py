"""What the solvers return, and how they say that they stopped short."""

import warnings
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Counts = NDArray[np.int32]  # R's own integer.


class ConvergenceWarning(UserWarning):
    """A solver stopped before it met its tolerance. Its bounds still hold.

    Examples
    --------
    >>> import warnings, dspca
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", dspca.ConvergenceWarning)
    ...     _ = dspca.DSPCA([[2, 1], [1, 3]], 0.5, 1e-6, 2, 0)
    >>> caught[0].category.__name__
    'ConvergenceWarning'
    """

    __module__ = "dspca"


class SdpResult(TypedDict):
    x: Floats
    X: Floats
    U: Floats
    rho: float
    objective: float
    upper_bound: float
    iterations: int
    converged: bool
    features: NotRequired[list[str]]


class BcaHistory(TypedDict):
    objective: Floats
    upper_bound: Floats


class BcaResult(SdpResult):
    kept: Mask
    history: BcaHistory


class PathResult(TypedDict):
    k: Counts
    loadings: Floats
    features: list[list[str]]
    variance: Floats
    upper_bound: Floats
    bound_is_loose: Mask
    total_variance: float
    feature_names: list[str]
    converged: bool


class PcaResult(PathResult):
    adjusted_variance: Floats
    mean: Floats
    scale: Floats


class CorpusResult(PcaResult):
    weighting: str
    n_documents: int
    n_kept: int
    kept: Mask
    word_variance: Floats
    passes: int


class CvxHistory(TypedDict):
    objective: Floats
    cardinality: Counts


class _CvxCommon(TypedDict):
    x: Floats
    z: Floats
    w: Floats
    lam: float
    feature_names: list[str]
    converged: bool


class CvxResult(_CvxCommon):
    features: list[str]
    variance: float
    upper_bound: float
    mean: Floats
    gamma: float
    history: CvxHistory
    iterations: int


class CvxPathResult(_CvxCommon):
    gamma: Floats
    cardinality: Counts
    iterations: Counts


def default_names(n: int) -> list[str]:
    return [f"V{i}" for i in range(1, n + 1)]


def ranked(x: Floats) -> Indices:
    """The variables with nonzero loadings, the largest first and ties in their own order."""
    support = x.nonzero()[0]
    return support[np.argsort(-np.abs(x[support]).round(12), kind="stable")]


def features(x: Floats, names: list[str]) -> list[str]:
    return [names[i] for i in ranked(x)]


def warn_unconverged(shortfall: str, remedy: str, depth: int = 1) -> None:
    """Warn at the line that called the public function, which is `depth` frames up."""
    warnings.warn(f"{shortfall}; {remedy}", ConvergenceWarning, stacklevel=depth + 2)


def orient(x: Floats) -> Floats:
    """Unit norm, rounding noise as exact zeros, and the first of the largest entries positive."""
    size = np.abs(x)
    largest = size.max()
    if largest == 0:
        return np.zeros_like(x)
    first = (size >= largest * (1 - 1e-12)).argmax()
    x = np.where(size > 1e-14 * largest, x / x[first], 0.0)
    x /= np.sqrt(x @ x)
    # Entries that tie but for rounding must not outgrow the one that set the sign.
    x[x < -x[first]] = -x[first]
    return x


def largest(values: Floats, count: int) -> Indices:
    """Their indices, largest first, and on a tie in order."""
    if count >= len(values):
        return np.argsort(-values, kind="stable")
    among = np.flatnonzero(values >= np.partition(values, -count)[-count])
    return among[np.argsort(-values[among], kind="stable")[:count]]
