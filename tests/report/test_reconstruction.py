import itertools

import numpy as np
import pytest
from support import factor_data, topic_counts

import dspca


@pytest.mark.parametrize("scale", [False, True])
def test_it_is_the_least_squares_fit_and_keeps_the_share_that_is_reported(scale):
    X = factor_data(50, 8) * np.arange(1, 9) + 7
    result = dspca.sparse_pca(X, 5, 3, scale=scale)
    V, spread = result["loadings"], X.std(axis=0, ddof=1) if scale else 1
    Z = (X - X.mean(axis=0)) / spread
    assert np.abs(V.T @ V - np.eye(3)).max() > 0.001
    fits = [(V[:, :j] @ np.linalg.lstsq(V[:, :j], Z.T, rcond=None)[0]).T for j in (1, 2, 3)]
    scores = dspca.transform(result, X)
    assert dspca.inverse_transform(result, scores) == pytest.approx(fits[2] * spread + X.mean(0))
    assert dspca.inverse_transform(result, scores[0])[0] == pytest.approx(
        fits[2][0] * spread + X.mean(0)
    )
    shares = [1 - ((Z - fit) ** 2).sum() / (Z**2).sum() for fit in fits]
    assert result["reconstructed_share"] == pytest.approx(shares)
    assert f"keep {shares[2]:.1%} of their variance" in dspca.summary(result)


@pytest.mark.parametrize(
    ("m", "k", "how"), [(40, 6, "projection"), (4, 6, "projection"), (40, 2, "schur")]
)
def test_all_the_components_return_the_data(m, k, how):
    X = factor_data(m, 6) + 100
    result = dspca.sparse_pca(X, k, 6, deflation=how, scale=True)
    assert dspca.inverse_transform(result, dspca.transform(result, X)) == pytest.approx(X)
    assert result["reconstructed_share"][-1] == pytest.approx(1)


def test_a_corpus_comes_back_as_counts():
    counts = topic_counts()[:, :5]
    result = dspca.corpus_spca(counts, 5, 5, deflation="projection")
    rebuilt = dspca.inverse_transform(result, dspca.transform(result, counts))
    assert rebuilt == pytest.approx(counts, abs=1e-8)
    with pytest.raises(ValueError, match="2 columns, but the result has 5"):
        dspca.inverse_transform(result, np.ones((3, 2)))


def test_a_biplot_names_the_chosen_variables_where_they_can_be_read():
    random = np.random.default_rng(0)
    X = random.normal(size=(60, 2)).repeat(15, axis=1) + 0.01 * random.normal(size=(60, 30))
    names = [f"a long name {i}" for i in range(30)]
    result = dspca.sparse_pca(X, 12, 2, feature_names=names, deflation="remove")
    ax = dspca.plot_biplot(result, X, np.arange(60) % 3)
    ax.figure.draw_without_rendering()
    assert {text.get_text() for text in ax.texts} == {
        *result["features"][0],
        *result["features"][1],
    }
    boxes = [text.get_bbox_patch().get_window_extent() for text in ax.texts]
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    tips = np.array([text.xy for text in ax.texts])
    loadings = result["loadings"][[names.index(text.get_text()) for text in ax.texts]]
    assert tips / tips.max() == pytest.approx(loadings / loadings.max())
    with pytest.raises(ValueError, match="needs two components"):
        dspca.plot_biplot(dspca.sparse_pca(X, 2), X)
