"""Plots of results. Colours are Okabe and Ito's, and never the only thing that tells two apart."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dspca import _inputs as check
from dspca._base.vectors import ranked
from dspca._inputs.types import Labels, Matrix, Result, Whole
from dspca._report.scores import transform

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^DvPX*"
_MOST_BARS = 60


def plot_loadings(
    result: Result, ax: Axes | None = None, *, component: Whole | None = None
) -> Axes:
    """Draw the nonzero loadings as bars, by name. Of over 60, it draws the largest.

    Parameters
    ----------
    result : dict
        From any function that returns `loadings` or `x`.
    ax : matplotlib.axes.Axes, optional
    component : int, optional
        Draw this one alone, counting from 1.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import dspca
    >>> A, names = dspca.pitprops()
    >>> ax = dspca.plot_loadings(dspca.sparse_pca(A, 2, covariance=True, feature_names=names))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['topdiam', 'length']
    """
    loadings, names = check.components(result)
    count = loadings.shape[1]
    chosen = list(range(count)) if component is None else [check.count(component, "component") - 1]
    if chosen[-1] >= count:
        raise ValueError(f"component must be from 1 to {count}, not {chosen[-1] + 1}")
    orders = [ranked(loadings[:, j])[: max(_MOST_BARS // len(chosen), 1)] for j in chosen]
    ax = ax or _new_axes(height=max(3.0, 1.4 + 0.2 * sum(len(order) + 1 for order in orders)))
    places: list[int] = []
    for j, order, colour in zip(chosen, orders, cycle(_COLOURS)):
        top = max(places, default=-2) + 2
        places += range(top, top + len(order))
        ax.barh(range(top, top + len(order)), loadings[order, j], color=colour)
        ax.text(
            0.01,
            top - 1,
            _heading(result, j, len(order), int(np.count_nonzero(loadings[:, j]))),
            transform=ax.get_yaxis_transform(),
            va="center",
            size="small",
        )
    ax.set_yticks(places, [names[i] for order in orders for i in order], parse_math=False)
    ax.set(xlabel="loading", ylabel="variable", ylim=(max(places, default=0) + 0.8, -1.8))
    return ax


def plot_path(result: Result, ax: Axes | None = None) -> Axes:
    """Draw variance and its bound against k. Filled points are proved optimal.

    Parameters
    ----------
    result : dict
        From `sparse_pca_path`.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import dspca
    >>> dspca.plot_path(dspca.sparse_pca_path(dspca.pitprops()[0], covariance=True)).get_xlabel()
    'variables, k'
    """
    k, variance, bound = (
        check.vector(check.entry(result, key, "sparse_pca_path"), key)
        for key in ("k", "variance", "upper_bound")
    )
    order, ax = np.argsort(k), ax or _new_axes()
    ax.fill_between(k[order], variance[order], bound[order], color=_COLOURS[1], alpha=0.2, lw=0)
    ax.plot(k[order], bound[order], "--", color=_COLOURS[1], label="upper bound")
    ax.plot(k[order], variance[order], "o-", color=_COLOURS[0], mfc="white", label="found")
    if (proved := check.marks(result, "optimal", len(k))).any():
        ax.scatter(k[proved], variance[proved], color=_COLOURS[0], zorder=3, label="proved optimal")
    ax.set(xlabel="variables, k", ylabel="variance")
    ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax


def plot_scores(
    result: Result, data: Matrix, groups: Labels | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the samples on the first two components, or on the only one against their order.

    Parameters
    ----------
    result, data
        As for `transform`.
    groups : array_like, shape (samples,), optional
        Each sample's label.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import dspca
    >>> data = [[0, 1], [2, 0], [10, 1]]
    >>> ax = dspca.plot_scores(dspca.sparse_pca(data, 1, 2), data, ["low", "low", "high"])
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['low', 'high']
    """
    scores = transform(result, data)
    member, labels = check.labels([1] * len(scores) if groups is None else groups, "groups")
    if len(member) != len(scores):
        raise ValueError(f"groups has {len(member):,} labels for {len(scores):,} samples")
    ax = ax or _new_axes()
    if scores.shape[1] == 1:
        scores = np.column_stack([np.arange(1, len(scores) + 1), scores])
        ax.set(xlabel="sample", ylabel="component 1")
    else:
        ax.set(xlabel="component 1", ylabel="component 2")
    marks = [
        ax.scatter(scores[member == g, 0], scores[member == g, 1], color=colour, marker=marker)
        for g, colour, marker in zip(range(len(labels)), cycle(_COLOURS), cycle(_MARKERS))
    ]
    if groups is not None:
        legend = ax.legend(marks, ["group"] * len(marks))
        for text, label in zip(legend.get_texts(), labels, strict=True):
            whole = isinstance(label, float | np.floating) and float(label).is_integer()
            text.set(text=f"{label:.0f}" if whole else str(label), parse_math=False)
    return ax


def plot_convergence(
    result: Result | ArrayLike, ax: Axes | None = None, *, label: str | None = None
) -> Axes:
    """Draw how a solver's gap or objective fell. Call it again on the same axes to compare runs.

    Parameters
    ----------
    result : dict or array_like
        From `bca_spca` or `cvx_spca`, or the `dualitygap` output of `DSPCA`.
    ax : matplotlib.axes.Axes, optional
    label : str, optional
        For the legend.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import dspca
    >>> dspca.plot_convergence(dspca.bca_spca(dspca.pitprops()[0], 0.2)).get_ylabel()
    'duality gap'
    """
    if not isinstance(result, Mapping):
        values, xlabel, ylabel = check.vector(result, "result"), "iteration", "duality gap"
        steps = 5 * np.arange(len(values))
    else:
        history = check.record(result, "history", "bca_spca or cvx_spca")
        values, xlabel, ylabel = check.vector(history["objective"], "history"), "epoch", "objective"
        steps = np.arange(len(values))
        if "upper_bound" in history:
            values = check.vector(history["upper_bound"], "history") - values
            steps, xlabel, ylabel = steps + 1, "sweep", "duality gap"
    ax = ax or _new_axes()
    run = len(ax.lines)
    style = {"color": _COLOURS[run % len(_COLOURS)], "marker": _MARKERS[run % len(_MARKERS)]}
    ax.plot(steps, values, markevery=max(len(values) // 15, 1), label=label)[0].set(**style)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.locator_params(axis="x", integer=True)
    if ylabel == "duality gap" and (values > 0).any():
        ax.set_yscale("log")
    if label is not None:
        for text in ax.legend().get_texts():
            text.set_parse_math(False)
    return ax


def _new_axes(height: float = 4.8) -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(6.4, height), layout="constrained")[1]


def _heading(result: Mapping[str, Any], j: int, shown: int, size: int) -> str:
    text = f"component {j + 1}"
    if "variance" in result:
        variance, bound = (np.ravel(result[key])[j] for key in ("variance", "upper_bound"))
        proved = check.marks(result, "optimal", j + 1)[j]
        verdict = "proved optimal" if proved else f"best possible at most {bound:.4g}"
        text += f": variance {variance:.4g}, {verdict}"
    return text + f" (the largest {shown} of {size:,})" * (shown < size)
