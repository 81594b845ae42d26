"""sparse_pca and its path: from a user's data to a covariance, and from that to components."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dspca import _checks as check
from dspca._components import cardinalities, describe, fit_components, plan, warn_if_unconverged
from dspca._covariance import Covariance, GivenCovariance, SampleCovariance
from dspca._deflation import Deflated
from dspca._elimination import fit_component
from dspca._matrix_free import fit_by_products
from dspca._operator import Operator
from dspca._pool import Component, Effort
from dspca._results import Floats, PathResult, PcaResult, default_names
from dspca._samples import Samples
from dspca._threads import serial_blas


def sparse_pca(
    data: Any,
    k: Any,
    n_components: Any = 1,
    *,
    covariance: Any = False,
    method: Any = "sdp",
    deflation: Any = "projection",
    center: Any = True,
    scale: Any = False,
    feature_names: Any = None,
    tol: Any = 1e-3,
    maxiter: Any = 5000,
    max_variables: Any = 4096,
    seed: Any = 0,
) -> PcaResult:
    """Find components of exactly k variables, each with a bound on what any k could explain.

    Parameters
    ----------
    data : array_like, sparse matrix or data frame, shape (samples, n)
        One sample a row or, with `covariance`, an n x n covariance.
    k : int or sequence of int
        The variables in every component, or in each. A component has fewer only where more would
        add nothing. With k = n this is ordinary PCA.
    n_components : int
        If it is left at 1, a sequence `k` gives the number.
    covariance : bool
        Whether `data` is a covariance.
    method : {"sdp", "bca", "cvx"}
        "sdp" and "bca" solve the relaxation that gives the bound, as `sdp_spca` and `bca_spca`
        do. "cvx" starts from `cvx_spca` and forms no covariance, which suits very many samples,
        but searches less and gives a looser bound.
    deflation : {"projection", "schur", "hotelling", "remove"}
        What the next component is fitted to: ``(I - xx') A (I - xx')``, ``A - Axx'A / x'Ax``,
        the toolbox's ``A - (x'Ax) xx'``, or the variables that are still unused.
    center, scale : bool
        Whether to subtract each variable's mean, and to divide by its standard deviation.
    feature_names : sequence of str, optional
        By default a data frame's columns, or else V1, V2 and so on.
    tol, maxiter : float, int
        The relative gap to solve the relaxation to, and the most steps to spend on it.
    max_variables : int
        The most variables whose covariance is formed from samples.
    seed : int
        For method "cvx".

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
        bound_is_loose : ndarray of bool, shape (n_components,)
            True where a size limit or method "cvx" left a weaker bound. It still holds.
        adjusted_variance : ndarray, shape (n_components,)
            The variance of a component's scores after regression on the earlier ones, so that
            the sum counts nothing twice.
        total_variance : float
        k : ndarray of int, shape (n_components,)
        feature_names, mean, scale : shape (n,)
            What `transform` needs. With `covariance` the mean is unknown, and is given as zero.
        converged : bool

    Examples
    --------
    >>> import dspca
    >>> A, names = dspca.pitprops()
    >>> result = dspca.sparse_pca(A, 3, covariance=True, feature_names=names)
    >>> result["features"]
    [['length', 'topdiam', 'bowdist']]
    >>> result["variance"].round(2).tolist(), result["upper_bound"].round(2).tolist()
    ([2.48], [2.52])
    """
    with serial_blas:
        job = _prepare(
            data,
            covariance,
            center,
            scale,
            feature_names,
            method,
            tol,
            maxiter,
            max_variables,
            seed,
        )
        sizes, deflation = plan(k, n_components, deflation, len(job.names), usual=1)
        found, adjusted = fit_components(job.source, sizes, deflation, job.fit, job.names)
    job.restore_units(found)
    warn_if_unconverged(found)
    return {**found, "adjusted_variance": adjusted * job.unit, "mean": job.mean, "scale": job.scale}


def sparse_pca_path(
    data: Any,
    k: Any = None,
    *,
    covariance: Any = False,
    method: Any = "sdp",
    center: Any = True,
    scale: Any = False,
    feature_names: Any = None,
    tol: Any = 1e-3,
    maxiter: Any = 5000,
    max_variables: Any = 4096,
    seed: Any = 0,
) -> PathResult:
    """Fit the first component for a range of k, each from the one before, to help choose k.

    Parameters
    ----------
    data : array_like, sparse matrix or data frame, shape (samples, n)
    k : sequence of int, optional
        By default 1 to 20, or to n if that is less.
    covariance, method, center, scale, feature_names, tol, maxiter, max_variables, seed
        As in `sparse_pca`.

    Returns
    -------
    dict
        `k`, `variance`, `upper_bound`, `bound_is_loose` and `features` with one entry for each k,
        in the order given; `loadings` of shape (n, len(k)); `total_variance`, `feature_names` and
        `converged`.

    Examples
    --------
    >>> import dspca
    >>> path = dspca.sparse_pca_path(dspca.pitprops()[0], [2, 4, 6], covariance=True)
    >>> path["variance"].round(3).tolist()
    [1.954, 2.937, 3.771]
    """
    with serial_blas:
        job = _prepare(
            data,
            covariance,
            center,
            scale,
            feature_names,
            method,
            tol,
            maxiter,
            max_variables,
            seed,
        )
        n = len(job.names)
        sizes = cardinalities(range(1, min(n, 20) + 1) if k is None else k, n)
        matrix, start = Deflated(job.source, "remove"), None
        found: dict[int, Component] = {}
        for size in sorted(set(sizes)):
            found[size] = job.fit(matrix, size, start)
            start = found[size].x
    bound = np.inf
    for component in reversed(found.values()):  # A bound for more variables holds for fewer.
        bound = min(bound, component.bound)
        component.bound = max(bound, component.variance)
    result = describe(job.source, sizes, [found[size] for size in sizes], job.names)
    job.restore_units(result)
    warn_if_unconverged(result)
    return result


@dataclass
class _Job:
    source: Covariance
    unit: float  # The source's variances are in this unit, which keeps their squares in range.
    names: list[str]
    mean: Floats
    scale: Floats
    effort: Effort
    random: np.random.Generator

    def fit(self, matrix: Deflated, k: int, start: Floats | None) -> Component:
        source, stochastic = self.source, self.effort.method == "cvx"
        too_large = matrix.n > source.limit and 2 * k + len(matrix.used) > source.limit
        if isinstance(source, SampleCovariance) and (stochastic or too_large):
            random = self.random if stochastic else None
            return fit_by_products(Operator(source, matrix), k, self.effort.tol, random, start)
        return fit_component(matrix, k, self.effort, start)

    def restore_units(self, result: PathResult) -> None:
        result["variance"] *= self.unit
        result["upper_bound"] *= self.unit
        result["total_variance"] *= self.unit


def _prepare(
    data: Any,
    covariance: Any,
    center: Any,
    scale: Any,
    feature_names: Any,
    method: Any,
    tol: Any,
    maxiter: Any,
    max_variables: Any,
    seed: Any,
) -> _Job:
    effort = Effort.checked(method, tol, maxiter, ("sdp", "bca", "cvx"))
    center, scale = check.flag(center, "center"), check.flag(scale, "scale")
    limit, random = check.count(max_variables, "max_variables"), check.generator(seed)
    source: Covariance
    if check.flag(covariance, "covariance"):
        if effort.method == "cvx":
            raise ValueError('method="cvx" needs samples, not a covariance; use method="sdp"')
        A, names = check.covariance(data, "data")
        mean, unit = np.zeros(len(A)), 1.0
        spread, weights = _standardise(A.diagonal(), mean, scale)
        source = GivenCovariance(A * weights * weights[:, None] if scale else A)
    else:
        samples = Samples(data, center)
        names, mean, divisor = samples.names, samples.mean, max(samples.m - 1, 1)
        spread, weights = _standardise(samples.squares / divisor, mean, scale)
        unit = float((samples.squares * weights * weights).max()) / divisor or 1.0
        source = SampleCovariance(samples, weights / np.sqrt(divisor * unit), limit)
    if feature_names is not None:
        names = check.names(feature_names, "feature_names", len(mean))
    return _Job(source, unit, names or default_names(len(mean)), mean, spread, effort, random)


def _standardise(variances: Floats, mean: Floats, scale: bool) -> tuple[Floats, Floats]:
    """What each variable is divided by, and its inverse: zero for a constant variable."""
    if not scale:
        return np.ones(len(mean)), np.ones(len(mean))
    spread = np.sqrt(np.maximum(variances, 0))
    varies = spread > 1e-15 * np.abs(mean)  # Less is the rounding of a constant.
    spread = np.where(varies, spread, 1)
    return spread, varies / spread
