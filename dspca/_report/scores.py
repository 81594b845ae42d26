"""Scores of samples on fitted components."""

from __future__ import annotations

from typing import Any

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.vectors import default_names
from dspca._covariance.samples import PIECE
from dspca._inputs.types import Bags, Matrix, Result

_WEIGHTS: dict[str, np.ufunc] = {"log": np.log1p, "count": np.positive, "binary": np.sign}


def transform(result: Result, data: Matrix | Bags) -> Floats:
    """Return the scores of samples on the components of a result.

    They are ``(data - mean) / scale @ loadings`` with the mean and the scale of the fitted data,
    so a row's scores do not depend on the other rows.

    Parameters
    ----------
    result : dict
        From `sparse_pca`, `corpus_spca` or `cvx_spca`. For a corpus its weighting is applied.
    data : array_like, sparse matrix or data frame, shape (samples, n) or (n,)
        If the fit had names, those of a data frame or of a Series are matched to them. For a
        corpus, lists of (word, count) pairs will do.

    Returns
    -------
    ndarray, shape (samples, n_components)

    Examples
    --------
    >>> import dspca
    >>> result = dspca.sparse_pca([[0, 1], [2, 0], [10, 1]], 1)
    >>> dspca.transform(result, [[5, 7]]).tolist()
    [[1.0]]
    """
    loadings, names = check.components(result)
    n = len(loadings)
    mean = check.vector(check.entry(result, "mean", "sparse_pca, corpus_spca or cvx_spca"), "mean")
    weights = loadings / check.vector(result.get("scale", np.ones(n)), "scale")[:, None]
    data, columns = check.matrix(_in_fitted_order(result, names, data), "data")
    if data.shape[1] != n:
        raise ValueError(f"data has {data.shape[1]:,} columns, but {n:,} variables were fitted")
    check.require_finite(data, "data", columns)
    used = np.flatnonzero(weights.any(axis=1))
    weighting = check.choice(result.get("weighting", "count"), "weighting", list(_WEIGHTS))
    if "weighting" in result:
        data = check.word_counts(data, "data")[0]
    if check.is_sparse(data):
        part = check.compressed_rows(data, "data")[:, used].astype(np.float64)
        part.data = _WEIGHTS[weighting](part.data)
        return np.asarray(part @ weights[used] - mean[used] @ weights[used])
    step = PIECE // max(len(used), 1) + 1
    pieces = (data[start : start + step, used] for start in range(0, len(data), step))
    return np.vstack([(piece - mean[used]) @ weights[used] for piece in pieces])


def _in_fitted_order(result: Result, names: list[str], data: Any) -> Any:
    """As a matrix or a frame, with one column for each variable."""
    n, choices = len(names), check.name_choices(result, names)
    if "weighting" in result and check.is_bags(data):
        return check.bags_as_rows(data, "data", n)
    if choices and n > 1:
        data = check.named_row(data)
    if check.is_frame(data):
        data = check.collect(data)
        if "fitted_columns" not in result and names == default_names(n):
            choices = choices if set(names) <= set(map(str, check.frame_keys(data))) else []
        return check.columns_named(data, choices, "data") if choices else data
    data = data if check.is_sparse(data) else check.real(data, "data")
    return data.reshape((1, -1) if n > 1 else (-1, 1)) if data.ndim == 1 else data
