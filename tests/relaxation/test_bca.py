import numpy as np
import pytest
from support import FAMILIES, assert_certified, best_variance, genes, matrix, typical_rho

import dspca


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("eliminate", ["exact", "none"])
def test_certified_and_equal_to_the_fast_solver(family, eliminate):
    A = matrix(family, 20)
    rho = typical_rho(A)
    result = dspca.bca_spca(A, rho, eliminate=eliminate)
    assert_certified(A, result, rho, tol=1e-3)
    assert result["objective"] == pytest.approx(dspca.sdp_spca(A, rho)["objective"], rel=1.1e-3)
    assert result["kept"][result["x"] != 0].all()
    assert result["kept"].all() or eliminate == "exact"
    assert result["history"]["objective"][-1] == result["objective"]


def test_the_papers_rule_is_not_safe_for_the_relaxation():
    A = [[10, 3], [3, 0.95]]
    assert dspca.bca_spca(A, 1)["objective"] == pytest.approx(9.422285, rel=1e-6)
    result = dspca.bca_spca(A, 1, eliminate="variance")
    assert result["objective"] == pytest.approx(9) and result["kept"].tolist() == [True, False]


@pytest.mark.parametrize("seed", range(5))
def test_the_papers_rule_still_bounds_any_k_variables(seed):
    A = matrix("uneven", 10, seed)
    rho = np.median(A.diagonal())
    bound = dspca.bca_spca(A, rho, eliminate="variance")["upper_bound"]
    assert all(bound + rho * k >= best_variance(A, k) for k in range(1, 11))


@pytest.mark.parametrize("eliminate", ["exact", "none"])
@pytest.mark.parametrize("A", [np.array([[2.0]]), np.zeros((3, 3)), matrix("noise", 8)])
@pytest.mark.parametrize("rho", [0, 10])
def test_extreme_penalties(A, rho, eliminate):
    assert_certified(A, dspca.bca_spca(A, rho, eliminate=eliminate), rho, tol=1e-3)


def test_errors_and_warnings():
    A = matrix("noise", 30)
    with pytest.raises(ValueError, match="above every variance"):
        dspca.bca_spca(A, 10, eliminate="variance")
    with pytest.raises(ValueError, match="eliminate must be one of"):
        dspca.bca_spca(A, 1, eliminate="safe")
    with pytest.warns(dspca.ConvergenceWarning):
        assert not dspca.bca_spca(A, 0.05, maxiter=1)["converged"]


def test_colon():
    A = np.cov(genes("colon", 2000).T)
    result = dspca.bca_spca(A, 0.5)
    assert_certified(A, result, 0.5, tol=1e-3)
    assert np.count_nonzero(result["x"]) == 24 and result["kept"].sum() < 200
