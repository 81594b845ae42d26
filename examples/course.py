"""What the lessons share: finding real data, timing, and the look and the saving of figures."""

import os
import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
from cycler import cycler

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
plt.rcParams["axes.prop_cycle"] = cycler(color=COLOURS)
plt.rcParams["figure.constrained_layout.use"] = True
IS_SCRIPT = not {"ipykernel", "sphinx_gallery"} & set(sys.modules)


def real_data(position, name):
    """A path from the command line, counting from 1, or `name` in DSPCA_DATA, or else None."""
    if IS_SCRIPT and len(sys.argv) > 1:
        path = Path(sys.argv[position]) if len(sys.argv) > position else None
        if path and not path.exists():
            raise SystemExit(f"there is no file {path}")
        return path
    folder = os.environ.get("DSPCA_DATA")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


def seconds(function, repeats=3):
    """The least of a few timings, since whatever else the machine does can only add to one."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return min(times)


def save(figure, name, simulated=False):
    """The site and a notebook show a figure themselves."""
    if simulated:
        figure.supxlabel("Simulated data", x=0.99, ha="right", size="small", style="italic")
    if IS_SCRIPT:
        Path("figures").mkdir(exist_ok=True)
        figure.savefig(f"figures/{name}.png", dpi=110)
        print(f"saved figures/{name}.png")
