"""What MATLAB, R and pandas really pass."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import factor_data, matrix, topic_counts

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
        (scipy.sparse.eye(10**6), "GB of memory.*sparse_pca"),
    ],
    ids=range(9),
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
