"""Gershgorin discs for k variables: a variable's variance plus its k - 1 largest |covariances|.

The largest disc bounds the variance of any k variables, and large discs show where to search.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.threads import ordered_map
from dspca._covariance.operator import Operator
from dspca._covariance.samples import Samples
from dspca._proof.survey import Neighbours, Tile

_DEPTH = 64  # Covariances kept for a variable. The least of them stands in for any more.
_TILE = 1024


def discs_of_matrix(A: Floats, k: int) -> Floats:
    return A.diagonal() + Neighbours.of(len(A), min(k - 1, _DEPTH), [(0, 0, A)]).radii(k)


def can_scan(samples: Samples, n: int) -> bool:
    """Whether every covariance of n variables can be looked at in about a minute."""
    return bool(n**2 * (400 if samples.sparse else max(samples.m, 400)) <= 4e12)


def scan(operator: Operator, variables: Indices) -> Iterator[Tile]:
    """The upper triangle of the covariance of these variables, a tile at a time."""
    corners = list(combinations_with_replacement(range(0, len(variables), _TILE), 2))

    def form(corner: tuple[int, int]) -> Tile:
        top, left = corner
        return top, left, operator.cross(variables[top:][:_TILE], variables[left:][:_TILE])

    return ordered_map(form, corners)


def discs_by_scan(operator: Operator, k: int) -> Floats:
    """Removed variables get -inf."""
    variables = operator.available.nonzero()[0]
    neighbours = Neighbours.of(len(variables), min(k - 1, _DEPTH), scan(operator, variables))
    discs = np.full(len(operator.available), -np.inf)
    discs[variables] = operator.variances[variables] + neighbours.radii(k)
    return discs
