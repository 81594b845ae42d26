"""A result as a table for people to read."""

from __future__ import annotations

import textwrap

import numpy as np

from dspca import _inputs as check
from dspca._base.vectors import ranked
from dspca._inputs.types import Result

_MOST_NAMES = 50
_KEY = 'No k variables explain more than the upper bound, so "of the best" is a guaranteed minimum.'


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
    component  k  variance  upper bound  of the best  adjusted share
            1  2     1.954        1.954       100.0%           15.0%
    <BLANKLINE>
    1: topdiam +0.707, length +0.707
    <BLANKLINE>
    No k variables explain more than the upper bound, so "of the best" is a guaranteed minimum.
    """
    loadings, names = check.components(result)
    total = check.number(
        check.entry(result, "total_variance", "sparse_pca, sparse_pca_path or corpus_spca"), "total"
    )
    variance, bound = (check.vector(result[key], key) for key in ("variance", "upper_bound"))
    is_path = "adjusted_variance" not in result
    share = check.vector(result.get("adjusted_variance", variance), "variance") / (total or 1)
    loose = check.marks(result, "bound_is_loose", len(bound))
    rows = [
        [
            "row" if is_path else "component",
            "k",
            "variance",
            "upper bound",
            "of the best",
            "share" if is_path else "adjusted share",
        ]
    ]
    for j, x in enumerate(loadings.T):
        # Rounded down, since it is a guarantee.
        certain = np.floor(1000 * variance[j] / bound[j] + 1e-6) / 10 if bound[j] > 0 else 100
        rows.append(
            [
                f"{j + 1}",
                f"{np.count_nonzero(x)}",
                f"{variance[j]:.5g}",
                f"{bound[j]:.5g}" + "*" * bool(loose[j]),
                f"{certain:.1f}%",
                f"{share[j]:.1%}",
            ]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows] + [""]
    for j, x in enumerate(loadings.T):
        order = ranked(x)
        terms = [f"{names[i]}\0{x[i]:+.3f}" for i in order[:_MOST_NAMES]]
        terms += [f"and {len(order) - _MOST_NAMES:,} more"] * (len(order) > _MOST_NAMES)
        text = textwrap.fill(
            f"{j + 1}: {', '.join(terms)}", 92, subsequent_indent="   ", break_on_hyphens=False
        )
        lines.append(text.replace("\0", " "))
    lines += [
        "",
        _KEY,
    ]
    if loose.any():
        lines.append("* This bound is true but loose: the relaxation was not solved in full.")
    if "n_kept" in result:
        kept, documents = (check.count(result[key], key, 0) for key in ("n_kept", "n_documents"))
        lines.append(f"{kept:,} of {len(names):,} words were kept, from {documents:,} documents.")
    if not result["converged"]:
        lines.append("The solver stopped at maxiter. The bounds hold, but could be tighter.")
    return "\n".join(lines)
