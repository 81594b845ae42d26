import json
import re
import warnings

import numpy as np
import pytest
import scipy.linalg
from support import ROOT, gram, matrix

import dspca

TOOLBOX = json.loads((ROOT / "tests/fixtures/toolbox_runs.json").read_text())


def without_time(lines):
    return [re.sub(r"CPU Time: [ \d]\dh [ \d]\dm [ \d]\ds", "", line) for line in lines]


def true_gap(A, rho, U, X):
    return np.linalg.eigvalsh(A + U)[-1] - np.vdot(A, X) + rho * np.abs(X).sum()


def spiked(n, seed=0):
    u = np.zeros(n)
    u[: n // 10] = np.random.default_rng(seed).normal(size=n // 10)
    return np.outer(u, u) + matrix("noise", n, seed)


@pytest.mark.parametrize(
    "run", TOOLBOX["runs"], ids=lambda r: f"{r['matrix']}-{r['algo']}-{r['info']}"
)
def test_gives_the_original_toolboxs_numbers_and_lines(run, capsys):
    arguments = [run[key] for key in ("rho", "gapchange", "maxiter", "info", "algo")]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        U, X, x, F, k, gaps, times, percents = dspca.DSPCA(
            TOOLBOX["matrices"][run["matrix"]], *arguments, nargout=8
        )
    assert len(caught) == (run["k"] == run["maxiter"])
    assert k == run["k"]
    for ours, key in [(U, "U"), (X, "X"), (F, "F"), (gaps, "dualitygap"), (percents, "perceigs")]:
        assert np.abs(ours - run[key]).max() <= 1e-8 * np.abs(run[key]).max()
    assert abs(x @ run["x"]) == pytest.approx(1, abs=1e-12)
    assert len(times) == len(gaps) and (np.diff(times) >= 0).all()
    assert without_time(capsys.readouterr().out.splitlines()) == without_time(run["printed"])


@pytest.mark.parametrize("algo", [1, 2, 3])
@pytest.mark.filterwarnings("ignore::dspca.ConvergenceWarning")
def test_the_first_gradient_is_scipys_matrix_exponential(algo):
    A = matrix("noise", 40)
    _, X, _, _, _, gaps = dspca.DSPCA(A, 0.1, 0.5, 1, 0, algo, nargout=6)
    top = np.linalg.eigh(A)[1][:, -1]
    mu = 0.5 * 0.1 * np.abs(top).sum() ** 2 / (2 * np.log(40)) * (0.75 if algo == 3 else 1)
    expected = scipy.linalg.expm(A / mu)
    promised = mu / 3 * 2 * np.log(40) / (0.1 * 40) if algo == 3 else 1e-12  # delta / (rho n)
    assert np.linalg.norm(X - expected / expected.trace()) <= promised
    assert gaps[0] == pytest.approx(true_gap(A, 0.1, 0, X))


@pytest.mark.parametrize("algo", [1, 2, 3])
def test_a_warm_start_continues_the_run(algo):
    A = spiked(30)
    whole = dspca.DSPCA(A, 0.3, 1e-2, 1000, 0, algo, nargout=5)
    with pytest.warns(dspca.ConvergenceWarning, match="after 17 iterations"):
        U, _, _, F, k = dspca.DSPCA(A, 0.3, 1e-2, 17, 0, algo, nargout=5)
    before = U.copy(), F.copy()
    resumed = dspca.DSPCA(A, 0.3, 1e-2, 1000, 0, algo, U, F, k, nargout=5)
    for ours, expected in zip(resumed, whole, strict=True):
        assert np.allclose(ours, expected, rtol=1e-9, atol=1e-9)
    assert np.array_equal((U, F), before)


def test_the_partial_exponential_uses_few_eigenvalues_and_agrees_with_the_full():
    A = spiked(110)
    U, X, x, _, _, gaps, _, percents = dspca.DSPCA(A, 0.3, 1e-2, 3000, 0, 3, nargout=8)
    assert 0 < percents.max() <= 10
    assert true_gap(A, 0.3, U, X) <= 1.1e-2 * gaps[0]
    assert np.abs(x - dspca.DSPCA(A, 0.3, 1e-2, 3000, 0, 1)[2]).max() < 1e-2


def test_the_partial_exponential_finds_a_block_that_its_start_misses():
    A = scipy.linalg.block_diag(np.full((100, 100), 0.1), np.diag(np.linspace(0, 3, 20)))
    U, X, x, _, _, gaps = dspca.DSPCA(A, 0.2, 1e-2, 3000, 0, 3, nargout=6)
    assert np.abs(x).argmax() == 119
    assert true_gap(A, 0.2, U, X) <= 1.1e-2 * gaps[0]


def test_the_partial_exponential_changes_to_a_full_one():
    percents = dspca.DSPCA(matrix("noise", 110), 0.1, 0.1, 1000, 0, 3, nargout=8)[7]
    assert percents[-1] == 100


def test_algo_0_is_the_fast_solver(capsys):
    A = spiked(60)
    U, X, x, F, k, gaps, times, percents = dspca.DSPCA(A, 0.3, 1e-2, 1000, 100, 0, nargout=8)
    assert true_gap(A, 0.3, U, X) <= 1e-6 * np.linalg.eigvalsh(A + U)[-1]
    assert 0 < np.count_nonzero(x) <= 6 and not F.any() and k >= 1
    assert len(gaps) == len(times) == len(percents) == 1
    assert capsys.readouterr().out.startswith("DSPCA starting ... \nIter: ")


@pytest.mark.parametrize("algo", [0, 1, 2, 3])
@pytest.mark.parametrize(
    ("A", "rho", "best"), [(5, 1, 4), (np.zeros((3, 3)), 0, 0), ([[2, 1], [1, 2]], 0, 3)]
)
def test_degenerate_problems(A, rho, best, algo):
    U, X, x = dspca.DSPCA(A, rho, 1e-3, 5000, 0, algo)
    assert np.linalg.eigvalsh(A + U)[-1] == pytest.approx(best, abs=2e-3)
    assert np.trace(X) == pytest.approx(1) and np.linalg.norm(x) == pytest.approx(1)


def test_nargout():
    A = gram(np.arange(9.0).reshape(3, 3))
    assert dspca.DSPCA(A, 1, 0.1, 100, 0, nargout=1).shape == (3, 3)
    assert [len(dspca.DSPCA(A, 1, 0.1, 100, 0, nargout=n)) for n in (2, 5, 8)] == [2, 5, 8]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 0.1, 10, 0), "rho must be at least 0"),
        ((1, 0, 10, 0), "gapchange must be above 0"),
        ((1, 0.1, 3.7, 0), "maxiter must be a whole number"),
        ((1, 0.1, 10, 0, 4), "algo must be"),
        ((1, 0.1, 10, 0, 1, np.eye(2)), "all of U0, F0 and k0"),
        ((1, 0.1, 10, 0, 1, np.eye(3), np.eye(3), 1), "2 x 2"),
        ((1, 0.1, 10, 0, 1, np.eye(2), np.eye(2), 10), "raise it above k0"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        dspca.DSPCA(np.eye(2), *arguments)
