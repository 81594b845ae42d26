"""DSPCA_R_PYTHON names a Python with dspca that the installed reticulate can use."""

import os
import shutil
import subprocess

import pytest
from support import ROOT, need


def rscript(script, folder, *arguments):
    need(shutil.which("Rscript"), "R is not installed")
    need("DSPCA_R_PYTHON" in os.environ, "DSPCA_R_PYTHON is not set: see docs/contributing.md")
    done = subprocess.run(
        ["Rscript", ROOT / script, *arguments],
        cwd=folder,
        env={
            **os.environ,
            "RETICULATE_PYTHON": os.environ["DSPCA_R_PYTHON"],
            "PYTHONPATH": str(folder),
            "MPLBACKEND": "agg",
        },
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("pandas", ["TRUE", "FALSE"])
def test_every_function_from_r(tmp_path, pandas):
    if pandas == "FALSE":
        (tmp_path / "pandas.py").write_text("raise ImportError('hidden from this test')")
    assert f"pandas {pandas} all passed" in rscript("tests/reticulate.R", tmp_path)


def test_results_that_the_first_release_stored(tmp_path):
    assert "all opened" in rscript("tests/stored.R", tmp_path, ROOT / "tests/fixtures/release_1")


def test_the_r_example(tmp_path):
    assert "upper bound" in rscript("examples/from_r.R", tmp_path)
    assert (tmp_path / "figures/from_r.png").exists()
