"""How closely PrimalDec's k predicts the number of variables that it keeps."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._inputs.types import Seed, Whole

from ._primal import PrimalDec

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Cardinalities(TypedDict):
    k: Floats
    cardinality: Floats
    mean: Floats
    std: Floats


def CardversusKPlots(trials: Whole = 100, seed: Seed = 0) -> tuple[Figure, Cardinalities]:
    """Plot the cardinality of `PrimalDec`'s solution against k, over random 10 x 10 matrices.

    Each is ``B'B + 15 vv'``, with B uniform on [0, 1] and v = (1, 0, 1, 0, ...).

    Parameters
    ----------
    trials : int
        The number of matrices.
    seed : int

    Returns
    -------
    figure : matplotlib.figure.Figure
    numbers : dict
        `k` (10,), the nonzero loadings of each solution as `cardinality` (trials, 10), and their
        `mean` (10,) and `std` (10,).

    Examples
    --------
    >>> import dspca
    >>> figure, numbers = dspca.CardversusKPlots(trials=5)
    >>> numbers["mean"][[0, -1]].tolist()
    [1.0, 10.0]
    """
    import matplotlib.pyplot as plt

    trials, random = check.count(trials, "trials"), check.generator(seed)
    budgets, v = np.arange(1.0, 11), np.arange(1, 11) % 2
    cardinality = np.empty((trials, len(budgets)))
    for row in cardinality:
        B = random.random((10, 10))
        A = B.T @ B + 15 * np.outer(v, v)
        row[:] = [np.count_nonzero(PrimalDec(A, k)[0]) for k in budgets]
    mean, std = cardinality.mean(axis=0), cardinality.std(axis=0)
    figure, ax = plt.subplots(layout="constrained")
    ax.errorbar(budgets, mean, std, marker="o", capsize=3, label="mean and standard deviation")
    ax.plot(budgets, budgets, "--", color="grey", label="cardinality = k")
    ax.set(xlabel="k", ylabel="nonzero loadings", title=f"PrimalDec on {trials} random matrices")
    ax.legend()
    return figure, Cardinalities(k=budgets, cardinality=cardinality, mean=mean, std=std)
