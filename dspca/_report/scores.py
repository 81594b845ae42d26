"""Scores of samples on fitted components."""

from __future__ import annotations

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.vectors import default_names
from dspca._covariance.samples import PIECE
from dspca._inputs.types import Matrix, Result

_WEIGHTS: dict[str, np.ufunc] = {"log": np.log1p, "count": np.positive, "binary": np.sign}


def transform(result: Result, data: Matrix) -> Floats:
    """Return the scores of samples on the components of a result.

    They are ``(data - mean) / scale @ loadings`` with the mean and the scale of the fitted data,
    so a row's scores do not depend on the other rows.

    Parameters
    ----------
    result : dict
        From `sparse_pca`, `corpus_spca` or `cvx_spca`. For a corpus its weighting is applied.
    data : array_like, sparse matrix or data frame, shape (samples, n) or (n,)
        If the result has names, a data frame's columns are matched to them.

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
    if check.is_frame(data) and names != default_names(n):
        data = check.columns_named(data, names, "data")
    elif check.is_vector(data):
        data = np.asanyarray(data).reshape((1, -1) if n > 1 else (-1, 1))
    data, columns = check.matrix(data, "data")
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
