"""What comes down a pipe, and the files that the command writes."""

import json
import os
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from support import docword, factor_data, topic_counts, write_tenx

import dspca
from dspca._shell.command import main

NAMES = ["=1+1", "@x", "-größe", "plain, too"]
FRAME = pd.DataFrame(factor_data(600, 4), [f"+{i}x" for i in range(600)], NAMES)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs bash")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.assign(kind=[1, 2, 2] * 200).to_csv("t.csv")
    scipy.io.mmwrite("c.mtx", scipy.sparse.csc_array(topic_counts()))


def shell(command):
    command = command.replace("dspca", f"{sys.executable} -m dspca")
    return subprocess.run(["bash", "-c", command], capture_output=True, text=True, timeout=120)


@posix
@pytest.mark.parametrize(
    "way", ["cat {0} | {1} -", "{1} /dev/stdin < {0}", "{1} <(gzip -c {0})"], ids=range(3)
)
def test_pipes(way):
    for name, command, expected in (
        ("t.csv", "fit --drop kind", dspca.sparse_pca(FRAME, 2)),
        ("c.mtx", "topics -n 1", dspca.corpus_spca(topic_counts(), 2, 1)),
    ):
        result = json.loads(shell(way.format(name, f"dspca {command} -k 2 --json")).stdout)
        assert np.allclose(result["mean"], expected["mean"])
        assert result["features"] == expected["features"]


def test_loadings_scores_and_their_plot(monkeypatch):
    drawn = []
    monkeypatch.setattr(plt, "close", lambda *_: drawn.append(plt.gca().get_legend()))
    outputs = "--loadings l.csv --scores s.csv --plot-scores p.png --colour kind"
    assert main(["fit", "t.csv", "-k", "3,2", *outputs.split()]) == 0
    loadings, scores = (pd.read_csv(name, index_col=0) for name in ("l.csv", "s.csv"))
    assert list(loadings.index) == ["'=1+1", "'@x", "'-größe", "plain, too"]
    assert np.allclose(loadings, dspca.sparse_pca(FRAME, [3, 2])["loadings"])
    assert list(scores) == ["PC1", "PC2"] and list(scores.index) == list("'" + FRAME.index)
    assert np.allclose(scores, (FRAME - FRAME.mean()).to_numpy() @ loadings.to_numpy())
    assert [text.get_text() for text in drawn[0].get_texts()] == ["1", "2"]
    assert plt.imread("p.png").size


def test_the_scores_of_documents(tmp_path):
    counts = topic_counts()
    (tmp_path / "cells").mkdir()
    write_tenx(tmp_path / "cells", counts, range(30))
    for name, part in zip("ab", np.split(counts, [50]), strict=True):
        (tmp_path / name).write_text(docword(part))
    expected = dspca.transform(dspca.corpus_spca(counts, 3, 2), counts)
    for sources, last in (["c.mtx"], 120), (["a", "b"], 120), (["cells"], "cell119"):
        assert main(["topics", *sources, "-k", "3,3", "--scores", "s.csv"]) == 0
        scores = pd.read_csv("s.csv", index_col=0)
        assert np.allclose(scores, expected) and scores.index[-1] == last


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--scores t.csv", "is an input"),
        ("--plot ./link.png", "is an input"),
        ("--scores a.csv --loadings ./a.csv", "two outputs"),
        ("--scores nowhere/a.csv", "a folder that exists"),
        ("--covariance --scores a.csv", "need samples"),
        ("--colour kind", "--plot-scores"),
        ("--colour knid --plot-scores a.png", "no column 'knid'"),
        ("--colour @x --plot-scores a.png", "600 values"),
        ("--plot a.nosuch", "not supported"),
    ],
)
def test_nothing_is_lost_or_left_behind(tmp_path, options, message, capsys):
    os.link("t.csv", "link.png")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["fit", "t.csv", "-k", "2", *options.split()]) == 1
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@posix
def test_a_write_that_fails_keeps_the_old_file(tmp_path):
    (tmp_path / "s.csv").write_text("old")
    done = shell("trap '' XFSZ; ulimit -f 4; dspca fit t.csv -k 2 --scores s.csv")
    assert "proved optimal" in done.stdout and "error: s.csv: File too large" in done.stderr
    assert (tmp_path / "s.csv").read_text() == "old" and len(list(tmp_path.iterdir())) == 3
    assert "is an input" in shell("dspca fit - -k 2 --scores t.csv < t.csv").stderr
