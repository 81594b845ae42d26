"""What the lessons share: their optional arguments, and the look and the saving of figures."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from cycler import cycler

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
plt.rcParams["axes.prop_cycle"] = cycler(color=COLOURS)
plt.rcParams["figure.constrained_layout.use"] = True


def path_argument(position):
    """A path from the command line, counting from 1, or None. A notebook's own are ignored."""
    if "ipykernel" in sys.modules or len(sys.argv) <= position:
        return None
    path = Path(sys.argv[position])
    if not path.exists():
        raise SystemExit(f"there is no file {path}")
    return path


def save(figure, name):
    Path("figures").mkdir(exist_ok=True)
    figure.savefig(f"figures/{name}.png", dpi=110)
    print(f"saved figures/{name}.png")
