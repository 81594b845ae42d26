"""What the solvers return."""

from typing import NotRequired, TypedDict

from dspca._base.arrays import Counts, Floats, Mask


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
    optimal: Mask
    bound_is_loose: Mask
    total_variance: float
    feature_names: list[str]
    converged: bool


class PcaResult(PathResult):
    adjusted_variance: Floats
    fitted_columns: list[str]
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
    fitted_columns: list[str]
    gamma: float
    history: CvxHistory
    iterations: int


class CvxPathResult(_CvxCommon):
    gamma: Floats
    cardinality: Counts
    iterations: Counts
