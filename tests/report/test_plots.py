import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import factor_data

import dspca

X = factor_data(40, 4)
NAMES = ["$a_$", "cost $ or $", r"$\nosuch$", "_d"]


def test_loadings_are_drawn_under_their_names_as_plain_text():
    result = dspca.sparse_pca(X, 4, feature_names=NAMES)
    given = plt.subplots()[1]
    assert dspca.plot_loadings(result, given) is given
    given.figure.canvas.draw()
    drawn = {
        label.get_text(): bar.get_width()
        for label, bar in zip(given.get_yticklabels(), given.patches, strict=True)
    }
    assert drawn == dict(zip(NAMES, result["loadings"][:, 0], strict=True))
    with pytest.raises(ValueError, match="from 1 to 1"):
        dspca.plot_loadings(result, component=2)


def test_scores_by_group():
    result = dspca.sparse_pca(X, 2, 2)
    ax = dspca.plot_scores(result, X, NAMES * 10)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == NAMES
    assert np.allclose(ax.collections[1].get_offsets(), dspca.transform(result, X)[1::4])


@pytest.mark.parametrize("labels", [["1000001", "1000002"], ["0.1234567", "0.1234568"]])
def test_close_groups_keep_their_digits(labels):
    legend = dspca.plot_scores(dspca.sparse_pca(X, 2), X, np.array(labels * 20, float)).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == labels


def test_the_path():
    path = dspca.sparse_pca_path(X)
    bound, found = dspca.plot_path(path).lines
    assert np.array_equal(bound.get_ydata(), path["upper_bound"])
    assert np.array_equal(found.get_ydata(), path["variance"])


def test_convergence():
    result = dspca.cvx_spca(X)
    ax = dspca.plot_convergence(result, label=NAMES[0])
    ax.figure.canvas.draw()
    assert np.array_equal(ax.lines[0].get_ydata(), result["history"]["objective"])
    assert dspca.plot_convergence([3, 2, 1]).lines[0].get_xdata().tolist() == [0, 5, 10]
    with pytest.raises(ValueError, match="no 'history'"):
        dspca.plot_convergence(dspca.sparse_pca(X, 2))
