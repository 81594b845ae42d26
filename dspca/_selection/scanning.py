"""Each variable's largest covariances from samples, without the matrix, and for every component.

All deflations but Schur's change only the rows of the variables that were used. So one scan of the
others is kept, and those few rows are worked out again.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from dspca._base.arrays import Floats, Indices, Mask
from dspca._base.memory import require_memory
from dspca._base.progress import shown
from dspca._base.threads import core_count, ordered_map
from dspca._covariance.blocks import SampleCovariance
from dspca._covariance.deflation import Deflated
from dspca._covariance.operator import Operator
from dspca._proof.neighbours import list_sparse
from dspca._proof.survey import Neighbours, Tile
from dspca._selection.discs import can_scan, scan

_TILE = 768
_MOST_SINGLES = 4000  # With more samples, the margin of single precision would be felt.


@dataclass(frozen=True)
class Scan:
    """Of the pool of this `size`. `largest` is the greatest variance that took part."""

    size: int
    variables: Indices
    neighbours: Neighbours
    largest: float


def can_survey(matrix: Deflated, source: SampleCovariance) -> bool:
    """Whether every variable's list can be made in about a minute."""
    samples = source.samples
    if samples.sparse and not _is_changed_throughout(matrix):
        return _meetings(samples.data).sum() <= 2e10 or can_scan(samples, matrix.n)
    return can_scan(samples, matrix.n)


def usable_scan(matrix: Deflated, size: int, depth: int) -> Scan | None:
    """The last one, if it has all that is wanted and has not worn thin."""
    last = matrix.last_scan
    if not isinstance(last, Scan) or last.size < size or _is_changed_throughout(matrix):
        return None
    spent = _spent(matrix)[last.variables]
    sizes, partners = last.neighbours.sizes, last.neighbours.partners
    if (
        sizes.shape[1] < min(depth, len(sizes) - 1)
        or not np.isin(matrix.used, last.variables).all()
    ):
        return None
    # Its margins are in proportion to the largest variance that it saw.
    faded = (
        matrix.source.variances[last.variables].max(where=~spent, initial=0) < last.largest / 100
    )
    worn = np.mean(spent[partners].mean(axis=1) > 0.5) > 0.1
    return None if faded or worn else last


def scanned(
    operator: Operator, last: Scan | None, size: int, variables: Indices, depth: int, positive: bool
) -> Neighbours:
    """Of the deflated matrix on these variables: those of `last` that are left, if it is given."""
    matrix, source = operator.deflated, operator.source
    single = source.samples.m <= _MOST_SINGLES and source.samples.m * len(variables) <= 2**29
    require_memory(6 * len(variables) * (depth + 2), "the proof", "lower k, or use fewer variables")
    if _is_changed_throughout(matrix) or not (source.samples.sparse or single):
        tiles = scan(operator, variables)
        if positive:
            tiles = ((top, left, np.maximum(tile, 0)) for top, left, tile in tiles)
        return Neighbours.of(len(variables), depth, tiles)
    if last is None:
        weights = np.where(_spent(matrix), 0, source.weights)[variables]
        top = float(source.variances[variables].max(where=weights > 0, initial=0))
        look = _of_sparse if source.samples.sparse else _in_singles
        found = look(source, variables, weights / np.sqrt(top or 1), max(depth, 1), positive)
        found.sizes[:] *= top
        matrix.last_scan = last = Scan(size, variables, found, top)
    neighbours = last.neighbours
    if len(variables) < len(last.variables):
        neighbours = neighbours.among(matrix.available[last.variables])
    for used in np.array_split(matrix.used, len(matrix.used) * len(variables) // 2**24 + 1):
        if len(used):
            links = operator.cross(used, variables)
            links = np.maximum(links, 0) if positive else np.abs(links)
            neighbours = neighbours.revised(np.searchsorted(variables, used), links)
    return neighbours


def _is_changed_throughout(matrix: Deflated) -> bool:
    return matrix.method == "schur" and bool(matrix.loadings)


def _spent(matrix: Deflated) -> Mask:
    spent = ~matrix.available
    spent[matrix.used] = True
    return spent


def _in_singles(
    source: SampleCovariance, variables: Indices, weights: Floats, depth: int, positive: bool
) -> Neighbours:
    """No column's length may be over 1, once it is weighted."""
    samples, starts = source.samples, range(0, len(variables), _TILE)

    def strip(start: int) -> Any:
        which = slice(start, start + _TILE)
        columns = samples.columns(variables[which]) * weights[which]
        return np.ascontiguousarray(columns.T, np.float32)

    def form(pair: tuple[int, int]) -> Tile:
        tile = strips[pair[0]] @ strips[pair[1]].T
        return starts[pair[0]], starts[pair[1]], np.maximum(tile, 0) if positive else tile

    strips = list(ordered_map(strip, list(starts)))
    pairs = [*((i, i) for i in range(len(strips))), *combinations(range(len(strips)), 2)]
    style = {"desc": "scanning", "total": len(pairs), "leave": False}
    tiles = shown(ordered_map(form, pairs), lambda _: 1, source.progress, **style)
    found = Neighbours.of(len(variables), depth, tiles)
    # A product of m terms is off by under m + 2 roundings of the two lengths, in any order.
    lengths = np.sqrt(samples.squares[variables]) * weights
    found.sizes[:] += (6.1e-8 * (samples.m + 3) * lengths + 1e-30 * (lengths > 0))[:, None]
    return found


def _of_sparse(
    source: SampleCovariance, variables: Indices, weights: Floats, depth: int, positive: bool
) -> Neighbours:
    samples, n = source.samples, len(variables)
    by_column = samples.stored_columns(variables)
    by_column.data *= np.repeat(weights, np.diff(by_column.indptr))
    by_row = by_column.tocsr()
    means = samples.rest[variables] * weights * np.sqrt(samples.m)
    order = np.argsort(-np.abs(means), kind="stable")
    column_arrays, row_arrays = (
        (X.data, X.indices.astype(np.intc, copy=False), X.indptr.astype(np.intp))
        for X in (by_column, by_row)
    )
    found = Neighbours(np.empty((n, depth)), np.empty((n, depth), dtype=np.intc))
    pieces = min(n, int(_meetings(by_row).sum() / 2e7) + core_count())

    def fill(span: tuple[int, int]) -> None:
        lists = found.sizes[slice(*span)], found.partners[slice(*span)]
        list_sparse(column_arrays, row_arrays, means, order, positive, span[0], *lists)

    spans = list(pairwise(np.linspace(0, n, pieces + 1).astype(int).tolist()))
    style = {"desc": "scanning", "total": pieces, "leave": False}
    list(shown(ordered_map(fill, spans), lambda _: 1, source.progress, **style))
    # Blocks add up the same terms in another order.
    lengths = np.sqrt(samples.squares[variables] * weights**2 + means**2)
    found.sizes[:] += (1e-14 * lengths.max() * lengths)[:, None]
    return found


def _meetings(rows: Any) -> Floats:
    return np.asarray(np.diff(rows.indptr), np.float64) ** 2
