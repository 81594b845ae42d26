import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse
from support import factor_data, planted

import dspca


def independent(X, result, center=True):
    X = X - center * X.mean(axis=0)
    Q = np.eye(X.shape[1]) - X.T @ X / len(X) / result["lam"]  # For lam z, which is near 1.
    z = cp.Variable(len(Q))
    cost = cp.quad_form(z, cp.psd_wrap(Q)) / 2 - result["w"] @ z + result["gamma"] * cp.norm1(z)
    value = cp.Problem(cp.Minimize(cost)).solve("CLARABEL", tol_gap_abs=1e-12, tol_gap_rel=1e-12)
    return z.value / result["lam"], value / result["lam"]


def counts(samples=800, variables=60):
    random = np.random.default_rng(0)
    X = random.poisson(0.1, (samples, variables))
    X[:, :5] += random.poisson(2, (samples, 5)) * (random.random((samples, 1)) < 0.2)
    X[:, 7] += 50
    return X


@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize("w", [None, "random", np.linspace(-1, 1, 60)])
@pytest.mark.parametrize(
    "form", [np.asarray, np.float32, np.asfortranarray, scipy.sparse.csr_array]
)
def test_agrees_with_an_independent_solve(form, w, center):
    X = counts()
    result = dspca.cvx_spca(form(X), 0.1, w=w, center=center)
    z, value = independent(X, result, center)
    assert np.allclose(result["z"], z, atol=1e-5 * np.abs(z).max())
    assert np.array_equal(result["z"] != 0, np.abs(z) > 1e-6 * np.abs(z).max())
    assert result["history"]["objective"][-1] == pytest.approx(value, rel=1e-5)
    assert result["history"]["cardinality"][-1] == np.count_nonzero(result["x"])


def test_the_defaults():
    X = factor_data(500, 20)
    S = np.cov(X.T, bias=True)
    values, vectors = np.linalg.eigh(S)
    result = dspca.cvx_spca(X)
    assert result["lam"] == pytest.approx(2 * values[-1])
    assert abs(result["w"] @ vectors[:, -1]) == pytest.approx(1)
    assert result["variance"] == pytest.approx(result["x"] @ S @ result["x"])
    assert np.array_equal(result["z"], dspca.cvx_spca(X)["z"])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("variables", "size"), [(200, 10), (1000, 20)])
def test_finds_a_planted_component(variables, size, seed):
    X, support = planted(3000, variables, size, seed, strength=0.7)
    assert np.array_equal(dspca.cvx_spca(X, seed=seed)["x"].nonzero()[0], support)


@pytest.mark.parametrize("k", [1, 4, 11, 30])
def test_aims_at_a_cardinality(k):
    X = factor_data(400, 30)
    result = dspca.cvx_spca(X, k=k)
    assert np.count_nonzero(result["x"]) == k
    assert np.allclose(result["z"], independent(X, result)[0], atol=1e-6)


def test_a_cardinality_that_no_gamma_gives():
    X = np.repeat(factor_data(200, 1), 4, axis=1)
    with pytest.warns(UserWarning, match="exactly 2"):
        assert np.count_nonzero(dspca.cvx_spca(X, k=2, w=np.ones(4))["x"]) == 4


def test_lam_near_lambda_1_and_samples_of_very_different_sizes():
    X = factor_data(1000, 15) * np.where(np.arange(1000) % 100, 1, 30)[:, None]
    result = dspca.cvx_spca(X, 0.1, lam=1.02 * np.linalg.eigvalsh(np.cov(X.T, bias=True))[-1])
    z = independent(X, result)[0]
    assert np.allclose(result["z"], z, atol=1e-3 * np.abs(z).max())


def test_sgd_is_the_slower_baseline():
    X = factor_data(2000, 20)
    with pytest.warns(dspca.ConvergenceWarning, match="svrg"):
        sgd = dspca.cvx_spca(X, 0.2, solver="sgd", maxiter=30, epoch_length=2000)
    best = independent(X, sgd)[1]
    assert not sgd["converged"] and sgd["iterations"] == 30
    assert best < sgd["history"]["objective"][-1] < 0.99 * best


def test_the_path_equals_separate_solves():
    X = factor_data(400, 20)
    path = dspca.cvx_spca_path(X, [0.05, 0.3, 0.15])
    for j, gamma in enumerate(path["gamma"]):
        assert np.allclose(path["z"][:, j], dspca.cvx_spca(X, gamma)["z"], atol=1e-6)
    assert dspca.cvx_spca_path(X)["cardinality"][0] == 0


def test_a_memory_map_is_not_copied(tmp_path):
    X, support = planted(100_000, 200, 10)
    np.save(tmp_path / "x.npy", X.astype(np.float32))
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    tracemalloc.start()
    result = dspca.cvx_spca(mapped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(result["x"].nonzero()[0], support)
    assert peak < mapped.nbytes / 2


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_units(unit):
    X = factor_data(300, 10)
    assert np.allclose(dspca.cvx_spca(X * unit)["z"] * unit**2, dspca.cvx_spca(X)["z"], atol=1e-6)


def test_errors_and_warnings():
    X = factor_data(300, 10)
    top = np.linalg.eigvalsh(np.cov(X.T, bias=True))[-1]
    with pytest.raises(ValueError, match=f"lambda_1 = {top:.6g}"):
        dspca.cvx_spca(X, lam=top)
    with pytest.warns(UserWarning, match=r"between 0 and max \|w\|"):
        assert not dspca.cvx_spca(X, 1.0)["x"].any()
    with pytest.raises(ValueError, match="diverged with step = 5"):
        dspca.cvx_spca(X, step=5)
    with pytest.raises(ValueError, match="not both"):
        dspca.cvx_spca(X, 0.1, k=2)
    with pytest.raises(ValueError, match="no variance"):
        dspca.cvx_spca(np.ones((5, 2)))
    with pytest.raises(ValueError, match="one entry for each"):
        dspca.cvx_spca(X, w=[1, 2])
