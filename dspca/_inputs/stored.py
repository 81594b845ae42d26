"""Results that come back to us, perhaps from R, from a file or from an earlier release."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import default_names, ranked
from dspca._inputs.labelling import names
from dspca._inputs.matrices import points
from dspca._inputs.types import Result


def entry(result: Result, key: str, makers: str) -> Any:
    if not isinstance(result, Mapping) or key not in result:
        raise ValueError(f"result has no {key!r}; pass what {makers} returned")
    return result[key]


def components(result: Result) -> tuple[Floats, list[str]]:
    """Any result's loadings as columns, and the variables' names, also after a trip through R."""
    key = "x" if isinstance(result, Mapping) and "x" in result else "loadings"
    loadings = points(entry(result, key, "sparse_pca or another solver"), key)
    if "feature_names" in result:
        return loadings, names(result["feature_names"], "feature_names", len(loadings))
    known = default_names(len(loadings))
    if "features" in result:
        for i, feature in zip(
            ranked(loadings[:, 0]), np.ravel(np.asarray(result["features"])), strict=True
        ):
            known[i] = str(feature)
    return loadings, known
