"""Missing values, against pandas."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
import scipy.sparse
from support import assert_bounded, data_path, factor_data

import dspca

WAYS = ["drop", "mean", "pairwise"]


def gappy(seed=0):
    X = np.round(3 * factor_data(60, 7, seed))
    X[np.random.default_rng(seed).random(X.shape) < 0.12] = np.nan
    return X


def covariance(X, missing):
    frame = pd.DataFrame(X)
    treated = {"drop": frame.dropna(), "mean": frame.fillna(frame.mean()), "pairwise": frame}
    return treated[missing].cov().to_numpy()


def as_r(X):
    return np.where(np.isnan(X), -(2**31), X).astype(np.int32)


FORMS = {
    "array": lambda X: X,
    "float32": lambda X: X.astype(np.float32),
    "far from zero": lambda X: X + 2**20,
    "masked": lambda X: np.ma.array(np.nan_to_num(X, nan=9).astype(int), mask=np.isnan(X)),
    "None": lambda X: np.where(np.isnan(X), None, X).tolist(),
    "R integers": as_r,
    "R frame": lambda X: pd.DataFrame(as_r(X)).assign(last=X[:, 6]).drop(columns=6),
    "R sparse": lambda X: scipy.sparse.coo_array(as_r(X)),
    "nullable": lambda X: pd.DataFrame(X).astype("Int64"),
    "sparse frame": lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float, 0)),
    "sparse frame of gaps": lambda X: pd.DataFrame(X).astype(pd.SparseDtype(float)),
    "polars": lambda X: pl.DataFrame(X).fill_nan(None).cast(pl.Int32),
    "csc": scipy.sparse.csc_matrix,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("missing", WAYS)
def test_every_kind_of_gap(form, missing):
    X = gappy()
    data = FORMS[form](X)
    result = dspca.sparse_pca(data, [3, 2], missing=missing)
    plain = dspca.sparse_pca(covariance(X, missing), [3, 2], covariance=True)
    assert result["loadings"] == pytest.approx(plain["loadings"], abs=1e-8)
    assert result["upper_bound"] == pytest.approx(plain["upper_bound"], rel=1e-6)
    assert result["n_missing"].tolist() == np.isnan(X).sum(axis=0).tolist()
    used = X[~np.isnan(X).any(axis=1)] if missing == "drop" else X
    assert result["n_samples"] == len(used)
    scores = np.nan_to_num(X - np.nanmean(used, axis=0)) @ plain["loadings"]
    assert dspca.transform(result, data) == pytest.approx(scores, abs=1e-6)
    with pytest.raises(ValueError, match='missing="drop", "mean" or "pairwise"'):
        dspca.sparse_pca(data, 2)


@pytest.mark.parametrize("missing", WAYS)
def test_scaled_and_bounded(missing):
    X = gappy(1)
    before, A = X.copy(), covariance(X, missing)
    A = A / np.sqrt(np.outer(A.diagonal(), A.diagonal()))
    result = dspca.sparse_pca(X, 3, 3, missing=missing, scale=True)
    assert_bounded(A, result, "projection", proved=True)
    assert np.array_equal(X, before, equal_nan=True)
    assert f"Missing values: {np.isnan(X).sum()}, in 7 of" in dspca.summary(result)


@pytest.mark.parametrize("sparse", [False, True])
def test_without_centring(sparse):
    X = gappy() + 5
    data = scipy.sparse.csr_array(X) if sparse else X
    filled, there = np.where(np.isnan(X), np.nanmean(X, axis=0), X), 1.0 - np.isnan(X)
    result = dspca.sparse_pca(data, 3, center=False, missing="mean")
    assert_bounded(filled.T @ filled / 59, result, "projection", proved=True)
    assert dspca.transform(result, data) == pytest.approx(filled @ result["loadings"])
    A = (filled * there).T @ (filled * there) / (there.T @ there - 1)
    assert_bounded(A, dspca.sparse_pca(data, 3, center=False, missing="pairwise"), "projection")


@pytest.mark.parametrize("missing", WAYS)
@pytest.mark.parametrize("scale", [False, True])
def test_an_empty_column_is_left_out(missing, scale):
    X = gappy()
    with pytest.warns(UserWarning, match="'V1' has no values"):
        result = dspca.sparse_pca(np.c_[np.full(60, np.nan), X], 8, missing=missing, scale=scale)
    others = dspca.sparse_pca(X, 7, missing=missing, scale=scale)
    assert result["loadings"][:, 0] == pytest.approx([0, *others["loadings"][:, 0]])


def test_a_pair_that_is_never_seen_together():
    X = gappy()
    X[:30, 1] = X[30:, 4] = np.nan
    with pytest.warns(UserWarning, match="'V2' and 'V5' do not have two samples in common"):
        result = dspca.sparse_pca(X, 7, missing="pairwise")
    assert_bounded(np.nan_to_num(covariance(X, "pairwise")), result, "projection")
    with pytest.raises(ValueError, match=r"only 0 of the 60 samples are complete.*'V[25]'"):
        dspca.sparse_pca(X, 2, missing="drop")


def test_a_stored_result_still_scores_incomplete_rows(tmp_path):
    X = gappy()
    result = dspca.sparse_pca(X, 3, 2, missing="pairwise")
    scipy.io.savemat(tmp_path / "r.mat", result)
    text = json.dumps(result, default=lambda value: value.tolist())
    for stored in scipy.io.loadmat(tmp_path / "r.mat"), json.loads(text):
        assert dspca.transform(stored, X) == pytest.approx(dspca.transform(result, X))
        assert dspca.summary(stored) == dspca.summary(result)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ([[np.nan, 1], [2, np.inf]], {"missing": "mean"}, "infinity at row 2, column 2"),
        (np.full((3, 2), np.nan), {"missing": "mean"}, "every one is missing"),
        (np.eye(2), {"missing": "mean", "covariance": True}, "cannot go with covariance"),
        (gappy(), {"missing": "pairwise", "method": "cvx"}, 'cannot go with method="cvx"'),
        (gappy(), {"missing": "omit"}, "missing must be one of"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ValueError, match=message):
        dspca.sparse_pca(data, 1, **options)


@pytest.mark.parametrize(("name", "cells"), [("bfi", 731), ("fred_md", 794)])
@pytest.mark.parametrize("missing", WAYS)
def test_real_tables(name, cells, missing):
    frame = pd.read_csv(data_path(f"{name}.csv.gz")).select_dtypes("number")
    result = dspca.sparse_pca(frame, 5, 2, scale=True, missing=missing)
    plain = dspca.sparse_pca(covariance(frame, missing), 5, 2, scale=True, covariance=True)
    assert result["variance"] == pytest.approx(plain["variance"]) and result["optimal"].all()
    assert result["n_missing"].sum() == cells
