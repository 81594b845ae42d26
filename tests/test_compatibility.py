"""What a program written for a release, or a result stored by one, can count on."""

import importlib
import inspect
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import scipy.io
from support import ROOT

import dspca
from dspca._shell.command import main

RELEASE = ROOT / "tests/fixtures/release_1"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
X, COUNTS = pd.read_csv(RELEASE / "samples.csv"), pd.read_csv(RELEASE / "counts.csv")
CALLS = {
    "pca": lambda: dspca.sparse_pca(X, [3, 2], scale=True),
    "single": lambda: dspca.sparse_pca(X, 1),
    "path": lambda: dspca.sparse_pca_path(X),
    "corpus": lambda: dspca.corpus_spca(COUNTS, 2, 2),
    "cvx": lambda: dspca.cvx_spca(X, k=2),
    "cvx_path": lambda: dspca.cvx_spca_path(X, [0.3, 0.1]),
    "sdp": lambda: dspca.sdp_spca(X.cov(), 0.5),
    "bca": lambda: dspca.bca_spca(X.cov(), 0.5),
    "diagnoses": lambda: dspca.diagnosis_matrix([("a", "250")]),
    "pitprops": lambda: dspca.PitpropsTest(),
    "cardinality": lambda: dspca.CardversusKPlots(2)[1],
}
READERS = {
    "json": lambda name: json.loads((RELEASE / f"{name}.json").read_text()),
    "pickle": lambda name: pickle.loads((RELEASE / f"{name}.pickle").read_bytes()),
    "mat": lambda name: scipy.io.loadmat(RELEASE / f"{name}.mat"),
    "simplified mat": lambda name: scipy.io.loadmat(RELEASE / f"{name}.mat", simplify_cells=True),
}
every_format = pytest.mark.parametrize("form", READERS)


def test_names():
    assert set(INTERFACE["names"]) <= set(dspca.__all__)
    assert issubclass(dspca.ConvergenceWarning, UserWarning)
    for module, names in {
        "dspca.corpus": ["corpus_spca"],
        "small_problems": ["CardversusKPlots", "PitpropsTest", "PrimalDec", "pitprops"],
        "clustering": ["CalculateRands", "RandPartition", "separation"],
    }.items():
        for name in names:
            assert getattr(importlib.import_module(module), name) is getattr(dspca, name)


@pytest.mark.parametrize("name", INTERFACE["arguments"])
def test_arguments_keep_their_order_and_defaults(name):
    released = INTERFACE["arguments"][name]
    parameters = inspect.signature(getattr(dspca, name)).parameters.values()
    spelt = {
        p.name + (f"={p.default!r}" if p.default is not p.empty else ""): p for p in parameters
    }
    positional = [text for text, p in spelt.items() if p.kind == p.POSITIONAL_OR_KEYWORD]
    assert positional[: len(released["positional"])] == released["positional"]
    # The one default that has changed. It gives the same keys, and answers that are no worse.
    keywords = {text.replace("method='sdp'", "method='exact'") for text in released["keyword"]}
    assert keywords <= set(spelt)
    assert all("=" in text for text in set(spelt) - set(released["positional"]))


@pytest.mark.parametrize("name", CALLS)
def test_results_keep_their_keys_and_values(name):
    result = CALLS[name]()
    assert type(result) is dict and set(INTERFACE["keys"][name]) <= set(result)
    if (RELEASE / f"{name}.pickle").exists():
        for key, value in READERS["pickle"](name).items():
            assert type(result[key]) is type(value), key
            if key in ("x", "loadings", "variance", "adjusted_variance", "mean", "scale"):
                np.testing.assert_allclose(result[key], value, atol=1e-3, strict=True)


@pytest.mark.parametrize("command", INTERFACE["flags"])
def test_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    usage = capsys.readouterr().out
    for flag, choices in INTERFACE["flags"][command].items():
        listed = re.search(rf"(?<![\w-]){flag}(?![\w-])(?: \{{(.*?)\}})?", usage)
        assert listed, flag
        assert flag == "--decimal" or set(choices) <= set((listed[1] or "").split(","))


@every_format
@pytest.mark.parametrize("name", ["pca", "single", "corpus", "cvx"])
def test_stored_results_give_scores(name, form):
    truth, stored = READERS["pickle"](name), READERS[form](name)
    data = COUNTS if name == "corpus" else X
    weighted = np.log1p(data) if name == "corpus" else data
    centred = (weighted - weighted.mean()) / (weighted.std() if name == "pca" else 1)
    expected = centred.to_numpy() @ truth.get("loadings", truth.get("x")).reshape(5, -1)
    assert np.allclose(dspca.transform(stored, data.iloc[:, ::-1]), expected)
    drawn = dspca.plot_scores(stored, data).collections[0].get_offsets()
    assert np.allclose(drawn[:, 1], expected[:, -1])


@every_format
@pytest.mark.parametrize("name", ["pca", "single", "path", "corpus"])
def test_stored_results_have_a_summary(name, form):
    truth, text = READERS["pickle"](name), dspca.summary(READERS[form](name))
    assert text == dspca.summary(truth) and "roved optimal" not in text
    for j, features in enumerate(truth["features"]):
        assert re.search(rf"{truth['variance'][j]:.5g} +{truth['upper_bound'][j]:.5g}", text)
        assert f"{j + 1}: {features[0]} +" in text


@every_format
def test_stored_results_are_drawn(form):
    for name in "pca", "single", "path", "corpus", "cvx", "cvx_path", "sdp", "bca":
        truth, ax = READERS["pickle"](name), dspca.plot_loadings(READERS[form](name), component=1)
        x = truth.get("loadings", truth.get("x")).reshape(5, -1)[:, 0]
        names = (COUNTS if name == "corpus" else X).columns
        labels = [label.get_text() for label in ax.get_yticklabels()]
        drawn = dict(zip(labels, (bar.get_width() for bar in ax.patches), strict=True))
        assert drawn == dict(zip(names[x != 0], x[x != 0], strict=True)), name
    found = dspca.plot_path(READERS[form]("path")).lines[1].get_ydata()
    assert np.array_equal(found, READERS["pickle"]("path")["variance"])
    for name in "bca", "cvx":
        ours, truth = (dspca.plot_convergence(READERS[f](name)) for f in (form, "pickle"))
        assert np.array_equal(ours.lines[0].get_xydata(), truth.lines[0].get_xydata())
