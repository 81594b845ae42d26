"""sparse_pca and its path: the arguments and the results."""

from __future__ import annotations

from typing import get_args

from dspca._base.blas_threads import serial_blas
from dspca._base.results import PathResult, PcaResult
from dspca._base.warning import warn
from dspca._covariance.blocks import exceeds_total
from dspca._covariance.deflation import Deflated
from dspca._inputs.types import Deflation, Flag, Matrix, Method, Names, Real, Seed, Whole, Wholes
from dspca._selection.dataset import Dataset
from dspca._selection.options import Options
from dspca._selection.sequence import (
    cardinalities,
    describe,
    fit_components,
    fit_path,
    plan,
    warn_if_unconverged,
)


def sparse_pca(
    data: Matrix,
    k: Wholes,
    n_components: Whole = 1,
    *,
    covariance: Flag = False,
    method: Method = "exact",
    deflation: Deflation = "projection",
    center: Flag = True,
    scale: Flag = False,
    feature_names: Names | None = None,
    tol: Real = 1e-3,
    maxiter: Whole = 5000,
    max_variables: Whole = 4096,
    seed: Seed = 0,
    effort: Real = 1,
    progress: Flag | None = None,
) -> PcaResult:
    """Find the k variables that explain the most variance, and prove that they do.

    Where the proof would take too long, the result has a bound on what any k could explain.

    Parameters
    ----------
    data : array_like, sparse matrix, data frame or AnnData, shape (samples, n)
        One sample a row or, with `covariance`, an n x n covariance or other symmetric matrix.
    k : int or sequence of int
        The variables in every component, or in each. A component has fewer only where more would
        add nothing. With k = n this is ordinary PCA.
    n_components : int
        If it is left at 1, a sequence `k` gives the number.
    covariance : bool
        Whether `data` is a covariance.
    method : {"exact", "sdp", "bca", "cvx"}
        "exact" searches all sets of k variables, ruling out most of them unseen. The others only
        look for a good set. "sdp" and "bca" bound the best by a relaxation, as `sdp_spca` and
        `bca_spca` do. "cvx" starts from `cvx_spca` and forms little of the covariance, which suits
        very many samples, but searches less and gives a looser bound.
    deflation : {"projection", "schur", "hotelling", "remove"}
        What the next component is fitted to: ``(I - xx') A (I - xx')``, ``A - Axx'A / x'Ax``,
        the toolbox's ``A - (x'Ax) xx'``, or the variables that are still unused.
    center, scale : bool
        Whether to subtract each variable's mean, and to divide by its standard deviation.
    feature_names : sequence of str, optional
        By default a data frame's columns, or else V1, V2 and so on.
    tol, maxiter : float, int
        The relative gap to solve the relaxation to, and the most steps to spend on it. Method
        "exact" turns to the relaxation only when its effort runs out.
    max_variables : int
        The most variables whose covariance is formed from samples.
    seed : int
        For method "cvx".
    effort : float
        How much work a component's proof may take. 1 is about a second's, and ``math.inf`` runs
        until the proof is done. Work is counted, not timed, so a faster machine or more cores give
        the same result sooner.
    progress : bool, optional
        By default a long proof shows a bar in a terminal or a notebook.

    Returns
    -------
    dict
        loadings : ndarray, shape (n, n_components)
            Unit columns, each the best on its own variables.
        features : list of list of str
            The names in each component, largest loading first.
        variance : ndarray, shape (n_components,)
            ``x'Ax`` on the deflated covariance that the component was fitted to. The divisor is
            samples - 1.
        upper_bound : ndarray, shape (n_components,)
            No k variables explain more of that matrix than this.
        optimal : ndarray of bool, shape (n_components,)
            True where the component is proved the best: `upper_bound` is within a relative 1e-6
            of `variance`, and does not rest on a random start.
        bound_is_loose : ndarray of bool, shape (n_components,)
            True where a size limit or method "cvx" left a weaker bound. It still holds.
        adjusted_variance : ndarray, shape (n_components,)
            The variance of a component's scores after regression on the earlier ones, so that
            the sum counts nothing twice.
        total_variance : float
        k : ndarray of int, shape (n_components,)
        feature_names, mean, scale : shape (n,)
            What `transform` needs. With `covariance` the mean is unknown, and is given as zero.
        fitted_columns : list of str
            The names by which `transform` matches a frame: the data's own, or else
            `feature_names`. It is empty if there were none.
        converged : bool
            False if a solver stopped at `maxiter`. Running out of effort shows in `optimal` alone.

    Examples
    --------
    >>> import dspca
    >>> A, names = dspca.pitprops()
    >>> result = dspca.sparse_pca(A, 3, covariance=True, feature_names=names)
    >>> result["features"]
    [['length', 'topdiam', 'bowdist']]
    >>> result["variance"].round(2).tolist(), result["optimal"].tolist()
    ([2.48], [True])
    """
    options = Options.checked(
        get_args(Method),
        method=method,
        tol=tol,
        maxiter=maxiter,
        effort=effort,
        progress=progress,
        seed=seed,
    )
    with serial_blas():
        dataset = Dataset.checked(
            data,
            options,
            covariance=covariance,
            center=center,
            scale=scale,
            feature_names=feature_names,
            max_variables=max_variables,
        )
        sizes, deflation = plan(k, n_components, deflation, len(dataset.names), usual=1)
        found, adjusted = fit_components(dataset.source, sizes, deflation, options, dataset.names)
    _warn_if_indefinite(adjusted.sum(), found["total_variance"])
    dataset.restore_units(found)
    warn_if_unconverged(found)
    return {
        **found,
        "adjusted_variance": adjusted * dataset.unit,
        "fitted_columns": dataset.columns,
        "mean": dataset.mean,
        "scale": dataset.scale,
    }


def sparse_pca_path(
    data: Matrix,
    k: Wholes | None = None,
    *,
    covariance: Flag = False,
    method: Method = "exact",
    center: Flag = True,
    scale: Flag = False,
    feature_names: Names | None = None,
    tol: Real = 1e-3,
    maxiter: Whole = 5000,
    max_variables: Whole = 4096,
    seed: Seed = 0,
    effort: Real = 1,
    progress: Flag | None = None,
) -> PathResult:
    """Fit the first component for a range of k, each from the one before, to help choose k.

    Parameters
    ----------
    data : array_like, sparse matrix or data frame, shape (samples, n)
    k : sequence of int, optional
        By default 1 to 20, or to n if that is less.
    covariance, method, center, scale, feature_names, tol, maxiter, max_variables, seed
        As in `sparse_pca`.
    effort, progress
        As in `sparse_pca`, for each k. Each proof builds on those for fewer variables.

    Returns
    -------
    dict
        `k`, `variance`, `upper_bound`, `optimal`, `bound_is_loose` and `features` with one entry
        for each k, in the order given; `loadings` of shape (n, len(k)); `total_variance`,
        `feature_names` and `converged`.

    Examples
    --------
    >>> import dspca
    >>> path = dspca.sparse_pca_path(dspca.pitprops()[0], [2, 4, 6], covariance=True)
    >>> path["variance"].round(3).tolist()
    [1.954, 2.937, 3.771]
    """
    options = Options.checked(
        get_args(Method),
        method=method,
        tol=tol,
        maxiter=maxiter,
        effort=effort,
        progress=progress,
        seed=seed,
    )
    with serial_blas():
        dataset = Dataset.checked(
            data,
            options,
            covariance=covariance,
            center=center,
            scale=scale,
            feature_names=feature_names,
            max_variables=max_variables,
        )
        n = len(dataset.names)
        sizes = cardinalities(range(1, min(n, 20) + 1) if k is None else k, n)
        rising = sorted(set(sizes))
        path = fit_path(Deflated(dataset.source, "remove"), rising, options)
    found = dict(zip(rising, path, strict=True))
    result = describe(dataset.source, sizes, [found[size] for size in sizes], dataset.names)
    _warn_if_indefinite(result["variance"].max(), result["total_variance"])
    dataset.restore_units(result)
    warn_if_unconverged(result)
    return result


def _warn_if_indefinite(explained: float, total: float) -> None:
    if exceeds_total(explained, total):
        warn(
            "the components explain over 100% of the total variance, because data is indefinite, "
            "as no covariance of complete samples is; the bounds hold, but shares mean little"
        )
