import numpy as np
import pytest
from support import data_path

import dspca
import small_problems

OVAL = [1, 1.954, 2.521770, 3.017163, 3.458099, 3.813728, 4.031597, 4.144843, 4.206283, 4.218633]


@pytest.mark.parametrize(("k", "expected"), [*enumerate(OVAL, 1), (13, OVAL[-1]), (99, OVAL[-1])])
def test_primaldec_on_pitprops(k, expected):
    A, _ = small_problems.pitprops()
    resvec, resval, oval = small_problems.PrimalDec(A, k)
    assert oval == pytest.approx(expected, abs=1e-6)
    assert resval == pytest.approx(oval, rel=1e-7) == resvec @ A @ resvec


def test_k_below_one():
    with pytest.raises(ValueError, match="k must be at least 1"):
        dspca.PrimalDec(np.eye(2), 0.9)


def test_pitprops_is_the_published_matrix():
    table = np.loadtxt(data_path("pitprops.csv"), dtype=str, delimiter=",")
    A, names = dspca.pitprops()
    assert names == table[0, 1:].tolist() and np.array_equal(A, table[1:, 1:].astype(float))


def test_the_pitprops_study(capsys):
    result = dspca.PitpropsTest()
    expected = np.zeros((13, 3))
    expected[[0, 1, 6, 7, 8, 9], 0] = 0.560, 0.583, 0.263, 0.098, 0.371, 0.362
    expected[[2, 3], 1] = 0.707
    expected[[5, 6, 12], 2] = 0.793, 0.610, -0.012
    assert np.allclose(result["k5"]["loadings"][:, :3], expected, atol=1e-3)
    assert np.array_equal(result["k5"]["loadings"][:, :3] != 0, expected != 0)
    for key, plain, adjusted in [
        ("k5", [26.60, 14.48, 13.83], [26.60, 13.72, 9.54]),
        ("k6", [29.34, 14.48, 13.41], [29.34, 13.89, 8.89]),
    ]:
        assert np.allclose(result[key]["percent"][:3], plain, atol=0.006)
        assert np.allclose(result[key]["adjusted_percent"][:3], adjusted, atol=0.006)
    assert result["pca"]["percent"][0] == pytest.approx(100 * 4.218633 / 13)
    assert "Ordinary PCA" in capsys.readouterr().out


def test_cardinality_against_k():
    figure, numbers = dspca.CardversusKPlots()
    assert figure.axes[0].get_xlabel() == "k"
    assert (numbers["cardinality"][:, :8] >= numbers["k"][:8]).all()
    assert np.array_equal(numbers["cardinality"][:8], dspca.CardversusKPlots(8)[1]["cardinality"])
