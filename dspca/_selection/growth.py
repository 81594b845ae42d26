"""One component with the relaxation's bound, on a pool that grows.

A variable outside the pool can add no more than its variance, so the pool grows until all that
could matter are in it.
"""

import math

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._covariance.blocks import SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._covariance.operator import Operator
from dspca._selection.bounds import Bounds
from dspca._selection.climbing import Climber
from dspca._selection.component import Component
from dspca._selection.discs import can_scan, discs_by_scan, discs_of_matrix
from dspca._selection.options import Options
from dspca._selection.pool import Pool, first_size


def fit_on_pools(
    matrix: Deflated, k: int, options: Options, start: Floats | None, discs: Floats | None = None
) -> Component:
    """`start` is a component to try to improve on. Every variable's `discs` would save a scan."""
    source, tol = matrix.source, options.tol
    priority = np.where(matrix.available, source.variances, -math.inf)
    size = first_size(source, k)
    pool, climber, bounds = _open(matrix, k, largest(priority, size), start)
    while not pool.is_empty:
        held = len(pool.variables)
        needed = held + _rivals(climber, bounds)
        too_many = needed > source.limit and held >= source.limit / 8
        if (
            too_many
            and isinstance(source, SampleCovariance)
            and (discs is not None or can_scan(source.samples, matrix.n))
        ):
            operator = Operator(source, matrix)
            discs = discs_by_scan(operator, k) if discs is None else discs
            return _fit_by_discs(operator, discs, k, pool.loadings(climber.x), tol)
        # Those that could improve x are worth having if they come cheaply. Then the bound decides.
        size = min(needed, source.affordable())
        if size <= held:
            bounds.relax(climber, options)
            bounds.raise_penalty(climber.value, options)
            size = min(held + bounds.looseners(climber.value, tol), source.limit)
            if size <= held:
                break
        # A larger pool finds a better component, which may want fewer, so grow in steps.
        chosen = largest(priority, min(size, 4 * held))
        pool, climber, bounds = _open(matrix, k, chosen, pool.loadings(climber.x))
    if pool.is_empty:
        return Component.spent(matrix.n, pool.variables[0])
    if not bounds.meet(climber.value):
        climber.shake()
    variance, bound = climber.value * pool.unit, max(bounds.overall(), climber.value) * pool.unit
    limited = bounds.capped or bounds.looseners(climber.value, tol) > 0
    loose = limited and bound > variance + tol * abs(variance)
    # Hotelling's deflation can leave nothing to weigh the outsiders against.
    if bound == math.inf:
        bound = matrix.trace_bound(k, source.variances)
    return Component(pool.loadings(climber.x), variance, bound, loose, bounds.converged)


def _open(
    matrix: Deflated, k: int, chosen: Indices, start: Floats | None
) -> tuple[Pool, Climber, Bounds]:
    """Form a pool, and climb on it."""
    pool = Pool(matrix, chosen, start)
    climber = Climber(pool.A, k)
    discs = discs_of_matrix(pool.A, climber.k)
    if start is not None:
        climber.climb_from_component(start[pool.variables])
    climber.climb_from_discs(discs)
    return pool, climber, Bounds(pool, k, discs)


def _rivals(climber: Climber, bounds: Bounds) -> int:
    """How many outside variables could do better than the weakest member of x."""
    if bounds.k == 1:
        return bounds.looseners(climber.value, 0)
    x, weakest = climber.x, 0.0
    if np.count_nonzero(np.abs(x) > 1e-14) == bounds.k:
        inside = x.nonzero()[0]
        share = x[inside] ** 2
        loss = share * (climber.value - climber.A[inside, inside]) / np.maximum(1 - share, 1e-300)
        weakest = max(float(loss.min()), 0)
    return int(np.count_nonzero(bounds.pool.outside > 0.8 * weakest))


def _fit_by_discs(
    operator: Operator, discs: Floats, k: int, start: Floats, tol: float
) -> Component:
    """For when too many variances are alike: pool the largest discs and their neighbours."""
    matrix = operator.deflated
    centres = largest(discs, 16)
    links = np.abs(operator.cross(centres, np.arange(matrix.n))) * matrix.available
    neighbours = [largest(row, min(2 * k, 64)) for row in links]
    chosen = np.concatenate([largest(discs, max(2 * k, 512)), *neighbours])
    pool, climber, bounds = _open(matrix, k, chosen, start)
    if not bounds.meet(climber.value):
        climber.shake()
    bound = min(float(discs.max()) * (1 + 1e-12), matrix.trace_bound(k, operator.variances))
    variance = climber.value * pool.unit
    loose = bound > variance * (1 + tol)
    return Component(pool.loadings(climber.x), variance, max(bound, variance), loose)
