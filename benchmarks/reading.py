"""read_table against numpy.loadtxt, on simulated tables."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from timing import best_times, fact, row

import dspca


def write(path, shape, style):
    block = np.random.default_rng(0).normal(size=(min(shape[0], 50_000), shape[1]))
    lines = "".join(",".join([style] * shape[1]) % tuple(x) + "\n" for x in block.tolist())
    with path.open("w") as file:
        print(*(f"x{j}" for j in range(shape[1])), sep=",", file=file)
        file.writelines([lines] * (shape[0] // len(block)))


def memory(path):
    tracemalloc.start()
    values = dspca.read_table(path)["values"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / values.nbytes:.1f} x the numbers"


def run():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for shape, style in [
            ((50_000, 200), "%.6f"),
            ((50_000, 200), "%r"),
            ((500_000, 200), "%.6f"),
            ((60, 50_000), "%.6f"),
            ((60, 500_000), "%.6f"),
        ]:
            write(path, shape, style)
            peer = partial(np.loadtxt, path, delimiter=",", skiprows=1)
            ours, theirs = best_times(partial(dspca.read_table, path), peer, repeats=3)
            digits = "all digits" if style == "%r" else "six decimals"
            row(
                f"`read_table`, {shape[0]:,} x {shape[1]:,}, {digits}",
                ours,
                "`loadtxt`",
                theirs,
                0.83,
            )
            fact("its memory", memory(path), "at most 2.5 x")
