"""The sums over documents, against dense NumPy."""

import numpy as np
import pytest
import scipy.sparse

from dspca.corpus._tally import PairTally, WordTally, centre

WEIGHTS = {"log": np.log1p, "count": np.asarray, "binary": np.sign}
VALUES = {
    "small": [1, 1, 1, 2, 3],
    "edges": [0, 1, 126, 127, 128, 255, 256, 257, 2**31, 2**32 + 1],
    "odd": [1e-300, 0.37, 1.5, 255.5, 1e100],
}


def filled(tally, rows):
    tally.add_rows(rows.data, rows.indices.astype(np.intc), rows.indptr.astype(np.intp))
    return tally.sums


def documents(count, words, values):
    """From empty to full, with their words in no order."""
    random = np.random.default_rng(0)
    sizes = random.integers(words + 1, size=count)
    indices = np.concatenate([random.permutation(words)[:size] for size in sizes])
    data = random.choice(np.array(values, float), len(indices))
    return scipy.sparse.csr_array((data, indices, np.r_[0, sizes.cumsum()]), (count, words))


@pytest.mark.parametrize("weighting", WEIGHTS)
@pytest.mark.parametrize("values", VALUES)
@pytest.mark.parametrize("kept", [0, 1, 2, 37, 70])
def test_sums_over_several_batches(weighting, values, kept):
    rows, chosen = documents(2000, 70, VALUES[values]), np.arange(70)[::-1][:kept]
    X = WEIGHTS[weighting](rows.toarray())
    words = filled(WordTally(weighting, 70), rows)
    assert np.allclose(words, np.c_[X.sum(axis=0), (X * X).sum(axis=0)], rtol=1e-12, atol=0)
    pairs, expected = filled(PairTally(weighting, 70, chosen), rows), X[:, chosen].T @ X[:, chosen]
    np.fill_diagonal(expected, 0)
    assert np.allclose(pairs + pairs.T, expected, rtol=1e-12, atol=0)
    both = filled(PairTally(weighting, 70, chosen, with_words=True), rows)
    assert np.array_equal(both, np.r_[pairs.ravel(), words.ravel()])


def test_more_fractional_counts_than_a_batch_has_codes():
    rows = documents(400, 1000, np.linspace(0.1, 9, 999))
    X, table = rows.toarray(), filled(PairTally("count", 1000, np.arange(1000)), rows)
    centre(table, len(X), X.mean(axis=0))
    np.fill_diagonal(table, X.var(axis=0))
    assert np.allclose(table, np.cov(X.T, bias=True), rtol=0, atol=1e-12)
    assert np.array_equal(table, table.T)


def test_more_words_than_an_entry_has_places():
    with pytest.raises(ValueError, match="lower max_words"):
        PairTally("log", 70000, np.arange(70000))
