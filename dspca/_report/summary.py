"""A result as a table for people to read."""

from __future__ import annotations

import textwrap

import numpy as np

from dspca import _inputs as check
from dspca._base.arrays import Floats
from dspca._base.vectors import ranked
from dspca._covariance.blocks import exceeds_total
from dspca._inputs.types import Result

_MOST_NAMES = 50
_PROVED = '"Proved optimal" means that no k variables explain more, to one part in a million.'
_BOUNDED = (
    'No k variables explain more than the upper bound, so "of the best" is a guaranteed minimum.\n'
    'To narrow the gap, give method "exact" more effort: effort=10, say, or --effort 10 in the\n'
    "shell. An infinite effort runs until the proof is done."
)
_LOOSE = '* True but loose, because of a size limit (max_variables, max_words) or method "cvx".'
_INDEFINITE = "The shares come to over 100% because the matrix is indefinite: no true covariance."
_DOUBTS = {
    "like_noise": "no stronger than noise on held-out samples, so k means little",
    "at_limit": "the best k was the largest that was tried",
}
_WAYS = {
    "drop": "The {:,} complete samples were used.",
    "mean": "Each was filled in with its variable's mean.",
    "pairwise": "Each covariance is from the samples that have both.",
}


def summary(result: Result) -> str:
    """Return a table of each component's variance, its bound and its variables.

    Parameters
    ----------
    result : dict
        From `sparse_pca`, `sparse_pca_path` or `corpus_spca`.

    Returns
    -------
    str

    Examples
    --------
    >>> import dspca
    >>> A, names = dspca.pitprops()
    >>> print(dspca.summary(dspca.sparse_pca(A, 2, covariance=True, feature_names=names)))
    component  k  variance  upper bound     of the best  adjusted share
            1  2     1.954        1.954  proved optimal           15.0%
    <BLANKLINE>
    1: topdiam +0.707, length +0.707
    <BLANKLINE>
    "Proved optimal" means that no k variables explain more, to one part in a million.
    """
    loadings, names = check.components(result)
    total = check.number(
        check.entry(result, "total_variance", "sparse_pca, sparse_pca_path or corpus_spca"), "total"
    )
    variance, bound = (check.vector(result[key], key) for key in ("variance", "upper_bound"))
    is_path = "adjusted_variance" not in result
    explained = check.vector(result.get("adjusted_variance", variance), "variance")
    loose, optimal = (check.marks(result, key, len(bound)) for key in ("bound_is_loose", "optimal"))
    first, last = ("row", "share") if is_path else ("component", "adjusted share")
    rows = [[first, "k", "variance", "upper bound", "of the best", last]]
    rows += [
        [
            f"{j + 1}",
            f"{np.count_nonzero(x)}",
            f"{variance[j]:.5g}",
            f"{bound[j]:.5g}" + "*" * bool(loose[j]),
            "proved optimal" if optimal[j] else _guarantee(variance[j], bound[j]),
            f"{explained[j] / total:.1%}" if total > 0 else "-",
        ]
        for j, x in enumerate(loadings.T)
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows] + [""]
    lines += [_listing(j + 1, x, names) for j, x in enumerate(loadings.T)] + [""]
    notes = {
        _PROVED: optimal.any(),
        _BOUNDED: not optimal.all(),
        _LOOSE: loose.any(),
        _INDEFINITE: exceeds_total(explained.max() if is_path else explained.sum(), total),
    }
    lines += [note for note, applies in notes.items() if applies]
    lines += _remarks(result, len(bound))
    if "n_kept" in result:
        kept, documents = (check.count(result[key], key, 0) for key in ("n_kept", "n_documents"))
        lines.append(f"{kept:,} of {len(names):,} words were kept, from {documents:,} documents.")
    if not result["converged"]:
        lines.append("The solver stopped at maxiter. The bounds hold, but could be tighter.")
    return "\n".join(lines)


def _remarks(result: Result, count: int) -> list[str]:
    """From keys that not every result has."""
    lines = []
    if "reconstructed_share" in result and count > 1:
        share = check.vector(result["reconstructed_share"], "reconstructed_share")[-1]
        lines.append(f"Rebuilt from these components, the data keep {share:.1%} of their variance.")
    for key, doubt in _DOUBTS.items():
        if len(marked := np.flatnonzero(check.marks(result, key, count)) + 1):
            lines.append(f"Component {', '.join(map(str, marked))}: {doubt}.")
    if "n_missing" in result and (lost := check.vector(result["n_missing"], "n_missing")).any():
        way = _WAYS[check.choice(result["missing"], "missing", list(_WAYS))]
        lines.append(
            f"Missing values: {lost.sum():,.0f}, in {np.count_nonzero(lost):,} of the variables. "
            + way.format(check.count(result["n_samples"], "n_samples"))
        )
    return lines


def _guarantee(variance: float, bound: float) -> str:
    """The least share of the best possible, rounded down."""
    if variance < 0:
        return "-"
    return f"{np.floor(1000 * variance / bound + 1e-6) / 10 if bound > 0 else 100:.1f}%"


def _listing(number: int, x: Floats, names: list[str]) -> str:
    order = ranked(x)
    terms = [f"{names[i]}\0{x[i]:+.3f}" for i in order[:_MOST_NAMES]]
    terms += [f"and {len(order) - _MOST_NAMES:,} more"] * (len(order) > _MOST_NAMES)
    text = textwrap.fill(
        f"{number}: {', '.join(terms)}", 92, subsequent_indent="   ", break_on_hyphens=False
    )
    return text.replace("\0", " ")
