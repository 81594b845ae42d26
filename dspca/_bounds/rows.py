"""The row bound: the tree's own bound at its root, which also shows how hard a proof would be."""

import math

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.threads import ordered_map
from dspca._bounds.fit import Fit
from dspca._bounds.tree import line_to
from dspca._proof import tree
from dspca._proof.branching import guesses
from dspca._proof.budget import OVERHEAD, Budget
from dspca._proof.root import PANEL, RootBound

_SHARED, _PIECE = 2**18, 2**20  # Entries that are worth two threads, and that one takes at once.
_FILLING = 8  # The work of putting an entry in place, in sweeps.
_FEWEST_SWEEPS, _USUAL_SWEEPS = 8, 16  # Enough to judge the gap by, and to come close to it.
_GENTLE = 3  # So many steps end each run of the usual sweeps.
_SHARE, _MOST_RUNS = 0.09, 3  # The part of the budget that may go to more runs, and all that help.
_PULL = 0.6  # The best set's part in the first weights. The rest leaves room for its rivals.
_LAST_PARTNER = 0.8  # The first level, in mean partners.
_DOUBT = 0.25  # The guess at the least bound is too low by about this share of what is left to do.
_CLOSE, _NEAR = 0.08, 0.002  # Stop when more could take only so much off the gap and off the value.


def bound_by_rows(fit: Fit, k: int, budget: Budget) -> None:
    """Bound by the rows of the core if the pool has been surveyed, or else of the whole pool."""
    pool, top = fit.pool, fit.incumbents.target(k)
    if pool.is_surveyed:  # If any set passes the line, one in the core passes it by the most.
        line = line_to(fit, k, top)
        places, node, _ = tree.core(pool.survey, line)
        start = np.array(guesses(node))
    else:  # With a step of the largest variance outside the pool, outsiders add nothing.
        line = tree.Line(k, k - 1, top, min(pool.outside[:1].sum(), abs(top) / k))
        places, start = np.arange(pool.n), _start(fit, k)
    n = len(places)
    fit.limited |= n > pool.limit
    if 1 < n <= pool.limit and (_FILLING + _FEWEST_SWEEPS) * n * n <= budget.left:
        bound, estimate = _sweep(fit, places, start, k, line.step * bool(line.spare), budget)
        fit.tighten(k, max(bound, line.threshold), line.step, line.spare)
        least = min((1 - _DOUBT) * estimate + _DOUBT * fit.inside[k], fit.inside[k])
        fit.root = float(least - top) / (abs(top) or 1), n


def _sweep(
    fit: Fit, places: Indices, start: Floats, k: int, slope: float, budget: Budget
) -> tuple[float, float]:
    """A bound on k of these places, lower by `slope` for each fewer, and a guess at its limit."""
    pool, n, value = fit.pool, len(places), float(fit.incumbents.values[k])
    unit = max(abs(value), float(np.abs(pool.diagonal[places]).max())) or 1.0
    diagonal = pool.diagonal[places] / unit
    rows = RootBound(diagonal, start[0], start[1], k, slope / unit, tree.INSTRUCTIONS)
    pieces = 1 if n * n < _SHARED else max(n * n // _PIECE, 2)
    height = PANEL * math.ceil(n / pieces / PANEL)
    firsts, executor = list(range(0, n, height)), fit.workers.executor

    def fill(first: int) -> None:
        rows.fill(pool.cross(places[first : first + height], places), first, 1 / unit)

    def sweep(first: int) -> None:
        rows.sweep(first, min(first + height, n))

    list(ordered_map(fill, firsts, executor))
    budget.spent += _FILLING * n * n
    bound, rival, estimate = math.inf, fit.bound(k), -math.inf
    runs = int(np.clip(_SHARE * budget.total / (_USUAL_SWEEPS * n * n), 1, _MOST_RUNS))
    for number in range(1, runs * _USUAL_SWEEPS + 1):
        list(ordered_map(sweep, firsts, executor))
        budget.spent += OVERHEAD + n * n
        gently = -number % _USUAL_SWEEPS <= _GENTLE
        bound = min(bound, rows.adjust(gently) * unit)
        if not gently:  # Short steps make it look as if more were to be gained.
            estimate = rows.estimate * unit
        least = min(bound, rival)
        close = least - estimate <= _CLOSE * (least - value) + _NEAR * abs(value)
        if number >= _FEWEST_SWEEPS and (close or budget.left <= 0):
            break
    return bound, estimate


def _start(fit: Fit, k: int) -> Floats:
    """A first u and h without a survey. u follows the pull on the best set, and the spread."""
    pull = np.abs(fit.pool.image(*fit.incumbents.best(k)))
    spread = np.sqrt(np.abs(fit.pool.diagonal))
    weights = _PULL * pull / (pull.max() or 1) + (1 - _PULL) * spread / (spread.max() or 1)
    return np.array([weights, np.full(len(pull), _LAST_PARTNER / k)])
