"""One component of exactly k variables, and a bound on what any k could explain.

The work is done on a pool of variables whose covariance is formed. A variable outside the pool can
add no more than its variance, so the pool grows until all that could matter are in it.
"""

import math

import numpy as np

from dspca._covariance import SampleCovariance
from dspca._deflation import Deflated
from dspca._discs import can_scan, discs_by_scan
from dspca._operator import Operator
from dspca._pool import Component, Effort, Pool
from dspca._results import Floats, largest

_FIRST_POOL = 200


def fit_component(matrix: Deflated, k: int, effort: Effort, start: Floats | None) -> Component:
    """`start` is a component to try to improve on."""
    source = matrix.source
    priority = np.where(matrix.available, source.variances, -math.inf)
    size = matrix.n if source.whole else min(max(_FIRST_POOL, 2 * k), source.limit)
    pool = Pool(matrix, k, largest(priority, size), start)
    while not pool.is_empty:
        held = len(pool.variables)
        needed = held + pool.rivals()
        too_many = needed > source.limit and held >= source.limit / 8
        if too_many and isinstance(source, SampleCovariance):
            operator = Operator(source, matrix)
            if can_scan(operator):
                return _fit_by_scan(operator, k, pool.best(), effort.tol)
        # Those that could improve x are worth having if they come cheaply. Then the bound decides.
        size = min(needed, source.affordable())
        if size <= held:
            pool.relax(effort)
            pool.raise_penalty(effort)
            size = min(held + pool.looseners(effort.tol), source.limit)
            if size <= held:
                break
        # A larger pool finds a better component, which may want fewer, so grow in steps.
        pool = Pool(matrix, k, largest(priority, min(size, 4 * held)), pool.best())
    pool.shake()
    found = pool.component(effort.tol)
    # Hotelling's deflation can leave nothing to weigh the outsiders against.
    if found.bound == math.inf:
        found.bound = matrix.trace_bound(k, source.variances)
    return found


def _fit_by_scan(operator: Operator, k: int, start: Floats, tol: float) -> Component:
    """For when too many variances are alike: pool the largest discs and their neighbours."""
    matrix, discs = operator.deflated, discs_by_scan(operator, k)
    centres = largest(discs, 16)
    links = np.abs(operator.cross(centres, np.arange(matrix.n))) * matrix.available
    neighbours = [largest(row, min(2 * k, 64)) for row in links]
    chosen = np.concatenate([largest(discs, max(2 * k, 512)), *neighbours])
    pool = Pool(matrix, k, chosen, start)
    pool.shake()
    bound = min(float(discs.max()) * (1 + 1e-12), matrix.trace_bound(k, operator.variances))
    variance = pool.value * pool.unit
    return Component(
        pool.best(), variance, max(bound, variance), loose=bound > variance * (1 + tol)
    )
