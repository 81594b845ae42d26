"""The bounds of the other methods, with the searches off.

A reported bound is raised to the variance found, so a search that finds the optimum hides a bound
that is too low. Rank-one data make each bound tight, so that an error of 1% shows.
"""

import numpy as np
import pytest
from support import DEFLATIONS, assert_bounded

import dspca
from dspca._selection import bounds, growth, matrix_free
from dspca._selection.climbing import Climber

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def weakest(variances):
    j = np.where(variances > 0.02 * variances.max(), variances, np.inf).argmin()
    return float(variances[j]), 1.0 * (np.arange(len(variances)) == j)


@pytest.fixture(autouse=True)
def _blind(monkeypatch):
    def climb(self, start):
        self.value, self.x = weakest(self.A.diagonal())

    monkeypatch.setattr(Climber, "climb", climb)
    for name in "_climb", "_finish":
        monkeypatch.setattr(matrix_free, name, lambda operator, *_: weakest(operator.variances))


def counts():
    for seed in range(24):
        random = np.random.default_rng(seed)
        factor = random.integers(9, size=(30, 1)) * random.uniform([0.2, 0.99][seed % 2], 1, 10)
        yield factor + random.random((30, 10)) * [0, 0.01, 5][seed % 3], random.integers(2, 4, 3)


@pytest.mark.parametrize("deflation", DEFLATIONS)
@pytest.mark.parametrize(
    ("options", "module", "name", "value"),
    [
        ({"method": "sdp"}, bounds, "_LARGEST_RELAXED", 300),
        ({"method": "bca"}, bounds, "_LARGEST_RELAXED", 300),
        ({"method": "sdp"}, bounds, "_LARGEST_RELAXED", 0),
        ({"method": "sdp", "max_variables": 8}, growth, "can_scan", lambda *_: True),
        ({"method": "sdp", "max_variables": 8}, growth, "can_scan", lambda *_: False),
        ({"method": "cvx"}, bounds, "_LARGEST_RELAXED", 300),
    ],
    ids=["sdp", "bca", "spectral", "scan", "outsiders", "cvx"],
)
def test_samples(options, module, name, value, deflation, monkeypatch):
    monkeypatch.setattr(module, name, value)
    for X, sizes in counts():
        sizes[-1] *= 3  # So many that the top eigenvalue is the tightest bound.
        result = dspca.sparse_pca(X, sizes, deflation=deflation, maxiter=300, **options)
        assert_bounded(np.cov(X.T), result, deflation)


@pytest.mark.parametrize("deflation", DEFLATIONS)
def test_a_corpus_whose_best_words_are_not_all_kept(deflation):
    """The most variable words stand alone, and the topic is in those just under them."""
    for X, sizes in counts():
        alone = np.random.default_rng(0).random((30, 4))
        X = np.column_stack([alone * 1.01 * X.std(axis=0).max() / alone.std(axis=0), X[:, :6]])
        for limit in 3, 5, 6:
            options = {"weighting": "count", "method": "sdp", "max_words": limit, "maxiter": 300}
            result = dspca.corpus_spca(X, sizes, deflation=deflation, **options)
            assert_bounded(np.cov(X.T, bias=True), result, deflation)
