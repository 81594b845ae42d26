"""A later release gives the answers of an earlier one, or better ones."""

import functools
import json

import numpy as np
import pytest
import scipy.sparse
from support import ROOT

import dspca

CASES = [
    pytest.param(case, id=f"{path.parent.name}-{case['name']}")
    for path in sorted(ROOT.glob("tests/fixtures/release_*/answers.json"))
    for case in json.loads(path.read_text())
]
ROUNDING, PROOF, RELAXATION = 1e-9, 1e-6, 2e-3  # The last is twice the default tol.


@functools.cache
def simulated(kind, samples, variables, seed):
    """The stored answers are to these, so never change them. RandomState's streams are frozen."""
    random = np.random.RandomState(seed)
    mixing = np.zeros((4, variables))
    for row, strength in zip(mixing, [1.6, 1.3, 1.0, 0.8], strict=True):
        row[random.permutation(variables)[:6]] = strength * random.uniform(0.5, 1.5, 6)
    if kind == "counts":
        rates = random.uniform(0.02, 0.5, variables) + 3 * (random.rand(samples, 4) < 0.25) @ mixing
        return scipy.sparse.csr_array(random.poisson(rates))
    mixing *= np.sign(random.randn(4, variables)) * (kind != "noise")
    noise = random.randn(samples, variables) * random.uniform(0.7, 1.3, variables)
    X = random.randn(samples, 4) @ mixing + noise + random.randn(variables)
    if kind == "gaps":
        X[random.rand(samples, variables) < 0.03] = np.nan
    if kind == "sparse":
        return scipy.sparse.csr_array(X * (random.rand(samples, variables) < 0.3))
    return np.cov(X.T) if kind == "covariance" else X


def answer(case):
    return getattr(dspca, case["function"])(simulated(*case["problem"]), **case["arguments"])


def cases(*functions):
    chosen = [case for case in CASES if case.values[0]["function"] in functions]
    assert chosen
    return pytest.mark.parametrize("case", chosen)


@cases("sparse_pca", "sparse_pca_path", "corpus_spca")
def test_components_are_the_same_or_better(case):
    result, released = answer(case), case["answer"]
    assert result["total_variance"] == pytest.approx(released["total_variance"], rel=ROUNDING)
    assert result["k"].tolist() == released["k"]
    for j, variance in enumerate(released["variance"]):
        bound, proved = released["upper_bound"][j], released["optimal"][j]
        assert variance * (1 - ROUNDING) <= result["variance"][j] <= bound * (1 + ROUNDING), j
        assert result["upper_bound"][j] <= bound * (1 + (PROOF if proved else RELAXATION)), j
        assert result["optimal"][j] or not proved, j
        if result["variance"][j] <= variance * (1 + ROUNDING):
            x = result["loadings"][:, j]
            assert np.flatnonzero(x).tolist() == released["variables"][j], j
            np.testing.assert_allclose(x[x != 0], released["loadings"][j], rtol=0, atol=1e-6)
        elif case["function"] != "sparse_pca_path":
            break  # The later components are of another matrix.


@cases("choose_k", "selection_frequency")
def test_resampling_gives_the_same_answers(case):
    """The release proved every fit in these, so there is no better answer."""
    result = answer(case)
    for key, value in case["answer"].items():
        np.testing.assert_allclose(1.0 * result[key], value, rtol=1e-6, atol=1e-9, err_msg=key)
