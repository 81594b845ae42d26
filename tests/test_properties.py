"""Seeded properties that hold for every input."""

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    DEFLATIONS,
    FAMILIES,
    assert_bounded,
    assert_certified,
    best_variance,
    matrix,
    typical_rho,
)

import dspca
from dspca._relaxation.problem import Problem
from dspca._relaxation.sdp_spca import admm

quick = settings(max_examples=60, derandomize=True, deadline=None)
seeds = st.integers(0, 10**6)
families = st.sampled_from(list(FAMILIES))
matrices = st.builds(matrix, families, st.integers(1, 20), seeds)
methods = st.sampled_from(["exact", "sdp", "bca", "cvx"])
quantiles = st.floats(0.05, 1)


@st.composite
def samples(draw):
    random = np.random.default_rng(draw(seeds))
    m, n = draw(st.integers(3, 25)), draw(st.integers(4, 10))
    X = random.normal(size=(m, n)) @ (
        np.eye(n) + random.normal(size=(n, n)) * (random.random((n, n)) < 0.3)
    )
    return X * (random.random((m, n)) < 0.8) * np.exp(random.normal(size=n))


@quick
@given(matrices, quantiles)
def test_certificates_hold_and_the_solvers_agree(A, quantile):
    rho, before = typical_rho(A, quantile), A.copy()
    fast, ascent = dspca.sdp_spca(A, rho), dspca.bca_spca(A, rho, tol=1e-2)
    assert_certified(A, fast, rho)
    assert_certified(A, ascent, rho, tol=1e-2)
    U, X, _ = dspca.DSPCA(A, rho, 0.05, 10**4, 0)
    lows = fast["objective"], ascent["objective"], np.vdot(A, X) - rho * np.abs(X).sum()
    highs = fast["upper_bound"], ascent["upper_bound"], np.linalg.eigvalsh(A + U)[-1]
    assert max(lows) <= min(highs) + 1e-12 * np.abs(A).max()
    assert np.array_equal(A, before)


@settings(quick, max_examples=15)
@given(st.builds(matrix, families, st.just(48), seeds), st.floats(0.9, 1))
def test_screening_and_the_working_set_change_nothing(A, quantile):
    rho = typical_rho(A, quantile)
    plain = admm(A, Problem(rho, 0, 1e-6, 0, 20000), None)
    assert dspca.sdp_spca(A, rho)["objective"] == pytest.approx(plain.objective, rel=2e-6)


@quick
@given(samples(), st.integers(1, 3), methods, st.integers(1, 12), st.sampled_from(DEFLATIONS))
def test_no_bound_is_below_the_enumerated_optimum(X, k, method, limit, deflation):
    result = dspca.sparse_pca(X, k, 2, method=method, deflation=deflation, max_variables=limit)
    assert_bounded(np.cov(X.T), result, deflation)


@quick
@given(samples(), st.integers(1, 4), seeds)
def test_permuting_rescaling_and_flipping(X, k, seed):
    random = np.random.default_rng(seed)
    n = X.shape[1]
    order, signs, unit = (
        random.permutation(n),
        random.choice([-1, 1], n),
        10 ** random.uniform(-9, 9),
    )
    plain, moved = dspca.sparse_pca(X, k), dspca.sparse_pca((X * signs * unit)[:, order], k)
    assert moved["variance"][0] / unit**2 == pytest.approx(best_variance(np.cov(X.T), k))
    assert abs(moved["loadings"][:, 0] @ (plain["loadings"][:, 0] * signs)[order]) == pytest.approx(
        1
    )
    standard = [
        dspca.sparse_pca(data, k, scale=True)["variance"] for data in (X, X * np.exp(order))
    ]
    assert standard[0] == pytest.approx(standard[1])


@quick
@given(samples(), st.integers(1, 4), st.booleans())
def test_dense_and_sparse_agree_and_stay_untouched(X, k, center):
    S, before = scipy.sparse.csr_array(X), X.copy()
    dense, sparse = (dspca.sparse_pca(data, k, 2, center=center) for data in (X, S))
    assert np.allclose(dense["variance"], sparse["variance"])
    assert np.allclose(dense["loadings"][:, 0], sparse["loadings"][:, 0])
    assert np.allclose(*(dspca.cvx_spca(data, center=center)["x"] for data in (X, S)), atol=1e-4)
    assert np.array_equal(X, before) and np.array_equal(S.toarray(), before)
