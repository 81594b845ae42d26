"""The row bound: the tree's own bound at its root, which also shows how hard a proof would be."""

import math

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.threads import ordered_map
from dspca._bounds.fit import Fit
from dspca._bounds.tree import line_to
from dspca._proof import tree
from dspca._proof.budget import OVERHEAD, Budget
from dspca._proof.root import PANEL, RootBound

_SHARED, _PIECE = 2**18, 2**20  # Entries that are worth two threads, and that one takes at once.
_FILLING = 8  # The work of putting an entry in place, in sweeps.
_FEWEST_SWEEPS, _USUAL_SWEEPS = 8, 16  # Enough to judge the gap by, and to come close to it.
_GENTLE = 3  # So many steps end each run of the usual sweeps.
_SHARE, _MOST_RUNS = 0.06, 3  # The part of the budget that may go to more runs, and all that help.
_PULL = 0.6  # The best set's part in the first weights. The rest leaves room for its rivals.
_CLOSE, _NEAR = 0.08, 0.002  # Stop when more could take only so much off the gap and off the value.


def bound_by_rows(fit: Fit, k: int, budget: Budget) -> None:
    """Bound by the rows of the core if the pool has been surveyed, or else of the whole pool."""
    pool, top = fit.pool, fit.incumbents.target(k)
    if pool.is_surveyed:  # If any set passes the line, one in the core passes it by the most.
        line = line_to(fit, k, top)
        places = tree.core(pool.survey, line)[0]
    else:  # With a step of the largest variance outside the pool, outsiders add nothing.
        line = tree.Line(k, k - 1, top, min(pool.outside[:1].sum(), abs(top) / k))
        places = np.arange(pool.n)
    n = len(places)
    fit.limited |= n > pool.limit
    if 1 < n <= pool.limit and (_FILLING + _FEWEST_SWEEPS) * n * n <= budget.left:
        bound, estimate = row_bound(fit, places, k, line.step * bool(line.spare), budget)
        fit.tighten(k, max(bound, line.threshold), line.step, line.spare)
        fit.root = (min(bound, estimate) - top) / (abs(top) or 1), n


def row_bound(
    fit: Fit, places: Indices, k: int, slope: float, budget: Budget
) -> tuple[float, float]:
    """A bound on k of these places, lower by `slope` for each fewer, and a guess at its limit."""
    pool, n, value = fit.pool, len(places), float(fit.incumbents.values[k])
    unit = max(abs(value), float(np.abs(pool.diagonal[places]).max())) or 1.0
    rows = RootBound(
        pool.diagonal[places] / unit, _weights(fit, k)[places], k, slope / unit, tree.INSTRUCTIONS
    )
    pieces = 1 if n * n < _SHARED else max(n * n // _PIECE, 2)
    height = PANEL * math.ceil(n / pieces / PANEL)
    firsts, executor = list(range(0, n, height)), fit.workers.executor

    def fill(first: int) -> None:
        rows.fill(pool.cross(places[first : first + height], places), first, 1 / unit)

    def sweep(first: int) -> None:
        rows.sweep(first, min(first + height, n))

    list(ordered_map(fill, firsts, executor))
    budget.spent += _FILLING * n * n
    bound, rival = math.inf, fit.bound(k)
    runs = int(np.clip(_SHARE * budget.total / (_USUAL_SWEEPS * n * n), 1, _MOST_RUNS))
    for number in range(1, runs * _USUAL_SWEEPS + 1):
        list(ordered_map(sweep, firsts, executor))
        budget.spent += OVERHEAD + n * n
        gently = -number % _USUAL_SWEEPS <= _GENTLE
        bound = min(bound, rows.adjust(gently) * unit)
        least = min(bound, rival)
        close = least - rows.estimate * unit <= _CLOSE * (least - value) + _NEAR * abs(value)
        if number >= _FEWEST_SWEEPS and (close or budget.left <= 0):
            break
    return bound, rows.estimate * unit


def _weights(fit: Fit, k: int) -> Floats:
    """A first guess at u: each variable's pull on the best set, and its spread for other sets."""
    pull = np.abs(fit.pool.image(*fit.incumbents.best(k)))
    spread = np.sqrt(np.abs(fit.pool.diagonal))
    return np.asarray(_PULL * pull / (pull.max() or 1) + (1 - _PULL) * spread / (spread.max() or 1))
