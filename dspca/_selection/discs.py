"""Gershgorin discs for k variables: a variable's variance plus its k - 1 largest |covariances|.

The largest disc bounds the variance of any k variables, and large discs show where to search.
"""

from itertools import combinations_with_replacement

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.threads import ordered_map
from dspca._covariance.operator import Operator
from dspca._selection.local_search import collect_largest

_DEPTH = 64  # Covariances kept for a variable. The least of them stands in for any more.
_TILE = 1024


def discs_of_matrix(A: Floats, k: int) -> Floats:
    heaps = _empty_heaps(len(A), k)
    collect_largest(A, heaps, heaps, True)
    return A.diagonal() + _radii(heaps, k)


def can_scan(operator: Operator) -> bool:
    """Whether every covariance can be looked at in about a minute."""
    samples = operator.source.samples
    return bool(samples.n**2 * (400 if samples.sparse else max(samples.m, 400)) <= 4e12)


def discs_by_scan(operator: Operator, k: int) -> Floats:
    """One pass over the covariance, a tile at a time. Removed variables get -inf."""
    variables = operator.available.nonzero()[0]
    heaps = _empty_heaps(len(variables), k)
    strips = [slice(start, start + _TILE) for start in range(0, len(variables), _TILE)]
    pairs = list(combinations_with_replacement(strips, 2))
    tiles = ordered_map(lambda pair: operator.cross(variables[pair[0]], variables[pair[1]]), pairs)
    for (rows, columns), tile in zip(pairs, tiles, strict=True):
        collect_largest(tile, heaps[rows], heaps[columns], rows == columns)
    discs = np.full(len(operator.available), -np.inf)
    discs[variables] = operator.variances[variables] + _radii(heaps, k)
    return discs


def _empty_heaps(n: int, k: int) -> Floats:
    return np.zeros((n, min(max(k - 1, 1), _DEPTH)))


def _radii(heaps: Floats, k: int) -> Floats:
    radii: Floats = heaps.sum(axis=1) + (k - 1 - heaps.shape[1]) * heaps[:, 0]
    return radii
