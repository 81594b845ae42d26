import tracemalloc

import numpy as np
import pytest
from support import FAMILIES, assert_certified, clarabel, genes, matrix, typical_rho

import dspca


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("quantile", [0.1, 0.7])
def test_agrees_with_clarabel(family, quantile):
    A = matrix(family, 12)
    A /= np.abs(A).max()
    rho = typical_rho(A, quantile)
    result = dspca.sdp_spca(A, rho)
    assert_certified(A, result, rho)
    assert result["objective"] == pytest.approx(clarabel(A, rho), rel=2e-6, abs=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("k", [1, 1.5, 3, 7.3, 50])
def test_the_constrained_form_agrees_with_clarabel(family, k):
    A = matrix(family, 12)
    A /= np.abs(A).max()
    result = dspca.sdp_spca(A, k=k, tol=1e-8)
    assert_certified(A, result, k=k, tol=1e-8)
    assert dspca.PrimalDec(A, k)[2] == pytest.approx(clarabel(A, k=k), rel=1e-7, abs=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [50, 130])
def test_working_sets(family, n):
    A = matrix(family, 60 if (family, n) == ("autoregressive", 130) else n)  # See the next test.
    rho = typical_rho(A, 0.97)
    assert_certified(A, dspca.sdp_spca(A, rho), rho)
    assert_certified(A, dspca.sdp_spca(A, k=2.5, tol=1e-4), k=2.5, tol=1e-4)


def test_a_stalled_block_past_the_interior_point_limit_warns_and_still_bounds():
    A = matrix("autoregressive", 130)
    with pytest.warns(dspca.ConvergenceWarning):
        result = dspca.sdp_spca(A, 0.64, maxiter=1000)
    assert result["converged"] is False
    assert_certified(A, {**result, "converged": True}, 0.64, tol=5e-3)


def test_a_solution_of_high_rank():
    A = matrix("noise", 110)
    result = dspca.sdp_spca(A, 0.05)
    assert_certified(A, result, 0.05)
    assert np.linalg.matrix_rank(result["X"], 1e-4) > 10


@pytest.mark.parametrize(("rho", "k"), [(0.33, None), (None, 8.26)])
def test_a_problem_that_stalls_admm(rho, k):
    A = matrix("autoregressive", 30)
    assert_certified(A, dspca.sdp_spca(A, rho, k=k, tol=1e-8), rho, k, tol=1e-8)


def test_tied_blocks_give_one_block():
    A = np.kron(np.eye(3), [[2, 1], [1, 2]])
    for result in dspca.sdp_spca(A, 0.3), dspca.sdp_spca(A, k=2):
        assert np.count_nonzero(result["x"]) == 2


@pytest.mark.parametrize("A", [np.zeros((4, 4)), np.array([[-3.0]]), np.eye(50)])
@pytest.mark.parametrize("rho", [0, 0.5])
def test_trivial_matrices(A, rho):
    result = dspca.sdp_spca(A, rho)
    assert_certified(A, result, rho)
    assert result["objective"] == A.diagonal().max() - rho
    assert_certified(A, dspca.sdp_spca(A, k=1.5), k=1.5)


def test_rho_zero_is_pca_and_a_large_rho_is_one_variable():
    A = matrix("noise", 60)
    assert abs(dspca.sdp_spca(A, 0)["x"] @ np.linalg.eigh(A)[1][:, -1]) == pytest.approx(1)
    assert dspca.sdp_spca(A, 100)["x"].nonzero()[0].tolist() == [A.diagonal().argmax()]


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e9, 1e200])
@pytest.mark.parametrize("solver", [dspca.sdp_spca, dspca.bca_spca])
def test_units(unit, solver):
    A = matrix("low rank", 50)
    plain, scaled = solver(A, 6), solver(A * unit, 6 * unit)
    assert np.allclose(scaled["x"], plain["x"], atol=1e-6)
    assert scaled["upper_bound"] / unit == pytest.approx(plain["upper_bound"], rel=1e-3)
    assert np.abs(scaled["U"]).max() <= 6 * unit


def test_an_optimum_of_zero():
    A = matrix("noise", 15)
    A -= dspca.sdp_spca(A, 0.1, tol=1e-10)["objective"] * np.eye(15)
    assert_certified(A, dspca.sdp_spca(A, 0.1), 0.1)


@pytest.mark.parametrize("n", [30, 150])
def test_stopping_early_warns_and_still_bounds(n):
    A = matrix("noise", n)
    with pytest.warns(dspca.ConvergenceWarning, match="gap of") as caught:
        result = dspca.sdp_spca(A, 0.05, maxiter=3)
    assert caught[0].filename == __file__ and result["converged"] is False
    assert result["upper_bound"] >= np.linalg.eigvalsh(A + result["U"])[-1]
    assert np.abs(result["U"]).max() <= 0.05


@pytest.mark.parametrize("options", [{}, {"rho": 1, "k": 2}, {"k": 0.5}, {"rho": -1}])
def test_bad_arguments(options):
    with pytest.raises(ValueError, match=r"either rho|must be at least"):
        dspca.sdp_spca(np.eye(2), **options)


@pytest.mark.parametrize(
    ("name", "count", "rho", "low", "high", "nonzeros"),
    [
        ("colon", 200, 0.5, 3.2798892, 3.2798908, 24),
        ("colon", 500, 0.3, 7.4993730, 7.4993761, 52),
        ("colon", 2000, 0.3, 7.5016856, 7.5016880, 53),
        ("colon", 2000, 0.7, 1.5879831, 1.5879832, 1),
        ("lymphoma", None, 5, 38.849496, 38.849515, 10),
    ],
)
def test_gene_data(name, count, rho, low, high, nonzeros):
    A = np.cov(genes(name, count).T)
    tracemalloc.start()
    result = dspca.sdp_spca(A, rho)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert low * (1 - 1e-6) <= result["objective"] <= high
    assert np.count_nonzero(result["x"]) == nonzeros
    assert peak < 2.2 * A.nbytes + 5e6
    if count:
        assert_certified(A, result, rho)


def test_gene_data_with_a_large_working_set():
    A = np.cov(genes("colon", 1000).T)
    assert_certified(A, dspca.sdp_spca(A, 0.1), 0.1)
    assert_certified(A, dspca.sdp_spca(A, k=10, tol=1e-8), k=10, tol=1e-8)
