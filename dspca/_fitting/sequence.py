"""Several components in turn, written out as a result."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing

import numpy as np

from dspca import _inputs as check
from dspca._base.convergence import warn_unconverged
from dspca._base.progress import ticking
from dspca._base.results import PathResult, SequenceResult
from dspca._base.vectors import features
from dspca._bounds.fit import Fit, needs_products
from dspca._covariance.blocks import (
    Covariance,
    SampleCovariance,
    adjusted_variance,
    reconstructed_variance,
)
from dspca._covariance.deflation import METHODS, Deflated
from dspca._fitting.component import fit_component
from dspca._fitting.options import Options
from dspca._fitting.outcome import Component
from dspca._inputs.types import Deflation, Whole, Wholes

_FORMED_FOR_A_SEARCH = 1500  # A search alone multiplies less than it takes to form a larger block.


def plan(
    k: Wholes, n_components: Whole, deflation: Deflation, n: int, usual: int, options: Options
) -> tuple[list[int], Deflation]:
    """Check the request against the n variables; return each component's k, and the deflation.

    Several k give the number of components, if that was left at its `usual` value.
    """
    sizes = cardinalities(k, n)
    count = check.count(n_components, "n_components")
    if count == usual and len(sizes) > 1:
        count = len(sizes)
    deflation = check.choice(deflation, "deflation", METHODS)
    asked = f'deflation="{deflation}"'
    if deflation == "orthogonal":
        options.require_exact(asked)
        if options.nonnegative:  # Such loadings are orthogonal only if they share no variable.
            deflation, asked = "remove", f"{asked} with nonnegative=True"
    if count > n:
        raise ValueError(f"n_components = {count} is more than the {n:,} variables; lower it")
    if len(sizes) == 1:
        sizes *= count
    if len(sizes) != count:
        raise ValueError(f"k has {len(sizes)} counts, but n_components is {count}; make them agree")
    if deflation == "remove" and sum(sizes[:-1]) >= n:
        raise ValueError(
            f"{asked} would use up all {n:,} variables before the last component; "
            "lower k or n_components, or choose another deflation"
        )
    return sizes, deflation


def cardinalities(k: object, n: int) -> list[int]:
    sizes = check.counts(k, "k")
    if max(sizes) > n:
        raise ValueError(f"k = {max(sizes)} is more than the {n:,} variables; lower it")
    return sizes


def fit_path(matrix: Deflated, sizes: list[int], options: Options) -> list[Component]:
    """A component of one matrix for each of these rising sizes."""
    source, scans = matrix.source, options.method != "exact" or options.effort > 0
    sizes = [min(k, int(matrix.available.sum())) for k in sizes]
    limit = 0 if options.method == "cvx" else source.limit
    orthogonal = matrix.method == "orthogonal" and matrix.count > 0
    if (options.nonnegative or orthogonal) and needs_products(matrix, sizes[-1], limit):
        option = "nonnegative=True" if options.nonnegative else 'deflation="orthogonal"'
        raise ValueError(
            f"{option} with k = {sizes[-1]:,} needs max_variables of at least "
            f"{min(2 * sizes[-1] + len(matrix.used), matrix.n):,}; raise that"
        )
    if not scans and isinstance(source, SampleCovariance):
        limit = min(limit, max(_FORMED_FOR_A_SEARCH, 2 * sizes[-1] + len(matrix.used)))
    with closing(Fit(matrix, sizes[-1], options.nonnegative, limit, scans)) as fit:
        found = [fit_component(fit, k, options) for k in sizes]
    for component in found:
        # Hotelling's matrix can be negative on all that vary, and pools leave out what does not.
        negative = component.variance < 0 and not orthogonal
        if negative and not source.whole and not source.variances.all():
            component.x = Component.spent(matrix.n, int(source.variances.argmin())).x
            component.variance, component.bound = 0.0, max(component.bound, 0.0)
        if source.is_rounding(max(abs(component.variance), abs(component.bound))):
            component.variance = component.bound = 0.0
    for fewer, more in zip(found[-2::-1], found[::-1], strict=False):
        # A bound holds for fewer variables too.
        if more.bound < fewer.bound and (more.certain or not fewer.optimal):
            fewer.bound, fewer.certain = max(more.bound, fewer.variance), more.certain
    return found


def watched(
    source: Covariance, count: int, options: Options
) -> AbstractContextManager[Callable[[], object]]:
    """A bar for so many fits. Scans and proofs show their own under it."""
    if isinstance(source, SampleCovariance):
        source.progress = options.progress
    return ticking(count, options.progress, desc="fitting", unit=" fits")


def fit_in_turn(
    source: Covariance, sizes: list[int], deflation: Deflation, options: Options
) -> list[Component]:
    matrix, found = Deflated(source, deflation), []
    with watched(source, len(sizes), options) as done:
        for number, k in enumerate(sizes, 1):
            found += fit_path(matrix, [k], options)
            if not found[-1].x.any():
                raise ValueError(
                    f"no loadings of k = {k} variables were found for component {number} that are "
                    "orthogonal to the earlier ones; raise k, or lower n_components"
                )
            matrix.deflate(found[-1].x, found[-1].variance)
            done()
    return found


def fit_components(
    source: Covariance, sizes: list[int], deflation: Deflation, options: Options, names: list[str]
) -> SequenceResult:
    result = describe(source, sizes, fit_in_turn(source, sizes, deflation, options), names)
    loadings = result["loadings"]
    used = np.flatnonzero(loadings.any(axis=1))
    if isinstance(source, SampleCovariance) and len(used) > min(source.limit, 1000):
        scores = np.array([source.multiply(x) for x in loadings.T]) @ loadings
    else:
        scores = loadings[used].T @ source.block(used) @ loadings[used]
    magnitudes = np.array([source.magnitude(x) for x in loadings.T])
    kept, total = reconstructed_variance(loadings[used], scores), result["total_variance"]
    return {
        **result,
        "adjusted_variance": adjusted_variance(scores, magnitudes),
        "reconstructed_share": kept / total if total else np.zeros(len(kept)),
    }


def describe(
    source: Covariance, sizes: Sequence[int], found: Sequence[Component], names: list[str]
) -> PathResult:
    return PathResult(
        k=np.array(sizes, dtype=np.int32),
        loadings=np.column_stack([component.x for component in found]),
        features=[features(component.x, names) for component in found],
        variance=np.array([component.variance for component in found]),
        upper_bound=np.array([component.bound for component in found]),
        optimal=np.array([component.optimal for component in found]),
        bound_is_loose=np.array([component.loose for component in found]),
        total_variance=float(source.variances.sum()),
        feature_names=names,
        converged=all(component.converged for component in found),
    )


def warn_if_unconverged(result: PathResult) -> None:
    if not result["converged"]:
        gap = np.max(1 - result["variance"] / np.maximum(result["upper_bound"], 1e-300))
        warn_unconverged(
            f"stopped at maxiter, with a gap of up to {gap:.2%} between a variance and its bound",
            "the bounds hold, and a larger maxiter may tighten them",
            depth=2,
        )
