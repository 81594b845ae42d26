"""What MATLAB, R and pandas really pass."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import best_variance, factor_data, matrix, topic_counts

import dspca

A = np.round(8 * matrix("noise", 6))
X = np.round(4 * factor_data(20, 6))


def read_only(array):
    array = np.asfortranarray(array)
    array.flags.writeable = False
    return array


FORMS = {
    "list": np.ndarray.tolist,
    "read-only Fortran": read_only,
    "int32": np.int32,
    "float32": np.float32,
    "big-endian": lambda M: M.astype(">f8"),
    "objects": lambda M: M.astype(object),
    "strided": lambda M: np.repeat(M, 2, axis=1)[:, ::2],
    "np.matrix": lambda M: M.view(np.matrix),
    "frame": pd.DataFrame,
    "nullable frame": lambda M: pd.DataFrame(M).astype("Int64"),
    "dict of lists": lambda M: pd.DataFrame(M).to_dict("list"),
    "csc": scipy.sparse.csc_matrix,
    "lil": scipy.sparse.lil_array,
    "dok": scipy.sparse.dok_array,
    "old dok": scipy.sparse.dok_matrix,
    "rows with nothing masked": lambda M: list(np.ma.array(M, mask=False)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_matrix(form):
    convert = FORMS[form]
    assert np.array_equal(dspca.sdp_spca(convert(A), 1)["X"], dspca.sdp_spca(A, 1)["X"])
    result = dspca.sparse_pca(X, 3)
    assert np.allclose(dspca.sparse_pca(convert(X), 3)["loadings"], result["loadings"])
    assert np.allclose(dspca.transform(result, convert(X)), dspca.transform(result, X))
    assert np.allclose(dspca.cvx_spca(convert(X))["x"], dspca.cvx_spca(X)["x"], atol=1e-5)
    assert dspca.separation(convert(X), X + 1) == pytest.approx(6**0.5)
    bound = dspca.corpus_spca(convert(np.abs(X)), 3, 1, weighting="count")["upper_bound"]
    assert bound == pytest.approx(best_variance(np.cov(np.abs(X).T, bias=True), 3))


@pytest.mark.parametrize("form", ["list", "read-only Fortran", "frame", "dict of lists", "csc"])
@pytest.mark.parametrize(
    ("bad", "what"), [(np.nan, "NaN"), (np.inf, "infinity"), (-(2**31), "R's integer NA")]
)
def test_missing_values_are_placed(form, bad, what):
    spoilt = A.astype(type(bad))
    spoilt[2, 4] = spoilt[4, 2] = bad
    for function in dspca.sdp_spca, dspca.sparse_pca, dspca.cvx_spca:
        with pytest.raises(ValueError, match=f"has {what}.* at (row 3, column|position 5)"):
            function(FORMS[form](spoilt), 1)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (A + 0j, "complex"),
        (np.triu(A), "not symmetric: row 1, column"),
        (A[:2], "must be square"),
        (np.zeros((0, 0)), "empty"),
        ([[1, 2], [3]], "differ in length"),
        ([["1", "2"], ["2", "1"]], "text"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), "column 'b' of A holds text"),
        (np.ma.masked_greater(A, 5), "NaN"),
        (list(np.ma.masked_greater(A.astype(int), 5)), "NaN"),
        ([list(row) for row in np.ma.masked_greater(A.astype(int), 5)], "NaN"),
        (scipy.sparse.eye(10**6), "GB of memory.*sparse_pca"),
    ],
    ids=range(11),
)
def test_bad_matrices(value, message):
    with pytest.raises(ValueError, match=message):
        dspca.sdp_spca(value, 1)


def test_rounding_is_forgiven():
    rounded = np.cov(X[:3].T).astype(np.float32) * (1 - 3e-7 * np.triu(np.ones((6, 6))))
    assert np.linalg.eigvalsh(rounded)[0] < 0
    result = dspca.sparse_pca(rounded, 3, covariance=True)
    assert result["variance"] == pytest.approx(dspca.sparse_pca(X[:3], 3)["variance"], rel=1e-6)


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_data_whose_squares_are_out_of_range(unit):
    with pytest.raises(ValueError, match="change its units"):
        dspca.sparse_pca(X * unit, 2)


def shares_and_totals(kind):
    parts = np.random.default_rng(0).gamma(2, size=(200, 12)).astype(kind)
    shares = parts / parts.sum(axis=1, keepdims=True)
    totals = shares.sum(axis=1)
    assert len(set(totals)) > 1
    return shares, np.column_stack([shares, totals, totals, totals])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        scipy.sparse.csr_array,
        pd.DataFrame,
        lambda M: pd.DataFrame(M).astype({0: float}),
        lambda M: pd.DataFrame(M).convert_dtypes(),
    ],
)
def test_totals_that_vary_by_rounding_are_constant(form, kind):
    shares, data = shares_and_totals(kind)
    result = dspca.sparse_pca(form(data), 3, scale=True)
    assert result["variance"][0] == pytest.approx(best_variance(np.corrcoef(shares.T), 3))
    assert result["total_variance"] == pytest.approx(12)


def test_a_variance_that_may_be_rounding_gets_a_warning(recwarn):
    shares, data = shares_and_totals(np.float32)
    dspca.sparse_pca(
        np.cov(shares.T * np.geomspace(1e-3, 1e3, 12)[:, None]), 3, covariance=True, scale=True
    )
    assert dspca.sparse_pca(X + 1e9, 6, scale=True)["total_variance"] == pytest.approx(6)
    assert not recwarn
    with pytest.warns(UserWarning, match=r"'V13' \(and 2 more\).*rounding"):
        dspca.sparse_pca(np.cov(data.T), 3, covariance=True, scale=True)
    with pytest.warns(UserWarning, match="only rounding"):
        dspca.sparse_pca(np.float32(X + 2e6), 3, scale=True)


@pytest.mark.parametrize("form", [np.asarray, np.uint8, pd.DataFrame, scipy.sparse.csr_array])
def test_a_covariance_passed_as_samples_gets_a_warning(form, recwarn):
    dspca.sparse_pca(form(np.abs(A) + np.diag([0, 0, 0, 0, 1], 1)), 2)
    assert not recwarn
    for function in dspca.sparse_pca, dspca.sparse_pca_path, dspca.cvx_spca:
        with pytest.warns(UserWarning, match="covariance=True") as caught:
            function(form(np.abs(A)), k=2)
        assert caught[0].filename == __file__


@pytest.mark.parametrize("empty", [[], np.zeros((0, 0)), None])
def test_an_empty_argument_is_the_default_as_in_matlab(empty):
    expected = dspca.DSPCA(A, 1, 0.1, 100, 0, 1)[1]
    assert np.array_equal(dspca.DSPCA(A, 1, 0.1, 100, 0, *[empty] * 4)[1], expected)


def through_matlab(values):
    file = io.BytesIO()
    scipy.io.savemat(file, values)
    return scipy.io.loadmat(file)


def test_values_from_loadmat():
    names = ["a", "bb", "ccc", "d", "e", "f"]
    m = through_matlab(
        {
            "A": A,
            "rho": 1.0,
            "k": [2.0, 1.0],
            "n": 100.0,
            "zero": 0.0,
            "how": "schur",
            "cell": np.array(names, object),
            "char": names,
        }
    )
    assert np.array_equal(
        dspca.DSPCA(m["A"], m["rho"], 0.1, m["n"], m["zero"])[0], dspca.DSPCA(A, 1, 0.1, 100, 0)[0]
    )
    for key in "cell", "char":
        result = dspca.sparse_pca(
            m["A"], m["k"], covariance=m["rho"], deflation=m["how"], feature_names=m[key]
        )
        assert result["feature_names"] == names and result["k"].tolist() == [2, 1]
    assert dspca.RandPartition(m["cell"], m["char"]) == 1


def test_every_result_goes_through_savemat(capsys):
    results = {
        "sdp": dspca.sdp_spca(pd.DataFrame(A), 1),
        "bca": dspca.bca_spca(A, 1),
        "pca": dspca.sparse_pca(X, [3, 1]),
        "path": dspca.sparse_pca_path(X),
        "cvx": dspca.cvx_spca(X),
        "cvx_path": dspca.cvx_spca_path(X),
        "corpus": dspca.corpus_spca(topic_counts(), 3, 2),
        "diagnoses": dspca.diagnosis_matrix([("a", "250")]),
        "pitprops": dspca.PitpropsTest(),
        "cardinality": dspca.CardversusKPlots(2)[1],
    }
    saved = through_matlab(results)
    for name, result in results.items():
        assert saved[name].dtype.names == tuple(result)
    assert np.array_equal(saved["pca"]["loadings"][0, 0], results["pca"]["loadings"])
