"""Loadings under a rule: the search for them, and the tree that sifts the sets that are left.

Every other bound holds for them too. Where its best set is not allowed, the tree goes through the
sets that lie between it and the best that is. It runs on a matrix that overrates some sets. The
rule may take a set as the best so far, dismiss it, or change the matrix for one that is lower.
"""

import math

import numpy as np

from dspca._base.arrays import Indices
from dspca._base.vectors import largest
from dspca._bounds.discs import bound_by_discs
from dspca._bounds.fit import Fit
from dspca._bounds.tree import Proof
from dspca._proof.budget import OVERHEAD, Budget
from dspca._proof.survey import Survey
from dspca._proof.tree import Line, Tree, Workers, core
from dspca._search.incumbents import SLACK
from dspca._search.moves import MOST_SWAPPED
from dspca._search.restricted import RestrictedSearch

_WIDE_SWEEPS = 600  # What the wide search costs at a large k, for each entry of its block.
_SEARCHED = 400  # Variables, beside those of the earlier components and those near the start.
_SIFTED = (
    1500  # The tree starts again whenever its matrix changes, which a wider core cannot afford.
)


def search_under_rule(fit: Fit, k: int, budget: Budget) -> None:
    """Refit the best set under the rule. Unless that meets the bound, search around it."""
    pool, (places, x) = fit.pool, fit.incumbents.best(k)
    search = RestrictedSearch(pool, places, k, budget)
    search.take(np.arange(len(places)))
    _keep(fit, search)
    if _is_proved(fit, k):
        return
    promise = pool.survey.discs(k) if pool.is_surveyed else pool.diagonal
    others = [fit.search.around(places, x, k), largest(promise, min(_SEARCHED, pool.limit))]
    others += [_allowed_places(fit), np.searchsorted(pool.variables, fit.matrix.used)]
    search = RestrictedSearch(pool, np.concatenate(others), k, budget)
    search.climb_from(_allowed_places(fit))
    search.climb_from(places)
    if k <= MOST_SWAPPED or _WIDE_SWEEPS * len(search.places) ** 2 < budget.total:
        search.climb_widely()
    _keep(fit, search)


def bound_by_sifting(fit: Fit, k: int, budget: Budget) -> None:
    """Rule out the sets that the other bounds overrate, or find among them a better one."""
    if not _is_open(fit, k, budget):
        return
    _take_in_rivals(fit, k, budget)
    if not _is_open(fit, k, budget):
        return
    pool, value = fit.pool, fit.allowed[0] if fit.allowed[0] > -math.inf else 0.0
    places = np.arange(pool.n)
    if k > 1 and value > fit.inside[k - 1]:
        places = core(pool.survey, Line(k, 0, value, value - fit.inside[k - 1]))[0]
    places = np.union1d(places, _allowed_places(fit))
    if not 0 < len(places) <= min(_SIFTED, pool.limit):
        return
    search = RestrictedSearch(pool, places, k, budget)
    search.climb_from(_allowed_places(fit))
    below = fit.inside / search.unit
    # A set that is dismissed may hide smaller non-negative ones, so those sizes go first.
    if all(
        below[size] <= search.threshold or _sift(search, size, below[size - 1], fit.workers, budget)
        for size in (range(1, search.k + 1) if pool.positive else [search.k])
    ):
        proved = np.minimum(fit.inside, search.threshold * search.unit)
        fit.ceilings[k] = min(fit.ceilings[k], pool.overall(proved, k))
    _keep(fit, search)


def _take_in_rivals(fit: Fit, k: int, budget: Budget) -> None:
    """Grow the pool for the allowed loadings, which ask less of a member."""
    bound_by_discs(fit, k, budget)
    least = fit.allowed[0]
    if k > 1:  # The bound on fewer variables decides how faint one can be, and still be a member.
        fit.search.begin(k - 1, budget)
        Proof().finish(fit, k - 1, budget)
        least -= fit.bound(k - 1)
    rivals = int(np.count_nonzero(fit.pool.outside > least)) if least >= 0 else fit.matrix.n
    fits = min(fit.pool.size + rivals, fit.matrix.n) <= fit.matrix.source.limit
    if rivals and fits and budget.left > 0 and fit.grow(rivals):
        for size in range(max(k - 1, 1), k + 1):
            Proof().finish(fit, size, budget)
        search_under_rule(fit, k, budget)


def _is_open(fit: Fit, k: int, budget: Budget) -> bool:
    in_reach = fit.pool.is_surveyed or (fit.scans and k <= MOST_SWAPPED)
    return in_reach and budget.left > 0 and not _is_proved(fit, k)


def _sift(
    search: RestrictedSearch, size: int, below: float, workers: Workers, budget: Budget
) -> bool:
    """Whether every set of `size` was ruled out in time. No set of one fewer may pass `below`."""
    tree, planted = None, None
    while budget.left > 0 and (threshold := search.threshold) < math.inf:
        M, diagonal = search.rule.M, search.diagonal
        if diagonal.max() >= threshold:
            budget.spent += OVERHEAD
            search.dismisses(np.array([diagonal.argmax()]), 0)
            continue
        if size == 1:
            return True
        line = Line(size, 0, threshold, max(threshold - below, 0))
        if tree is None or planted is not M:
            budget.spent += 20 * M.size
            tree, planted = Tree(Survey.of(M, diagonal, size), line, budget, has_twins=False), M
            if not tree.planted:
                break
        tree.line = line
        tree.dismiss([search.dismisses(found, size) for found in tree.advance(workers, budget)])
        if not tree.open and search.rule.M is M:
            return search.threshold < math.inf
    return False


def _is_proved(fit: Fit, k: int) -> bool:
    value = fit.allowed[0]
    return value > -math.inf and fit.bound(k) - value <= 2 * SLACK * abs(value)


def _allowed_places(fit: Fit) -> Indices:
    return np.searchsorted(fit.pool.variables, fit.allowed[1].nonzero()[0])


def _keep(fit: Fit, search: RestrictedSearch) -> None:
    """Keep the search's loadings if they are the best. On a tie they may have more variables."""
    value = search.value * search.unit
    if value > -math.inf and value + 1e-13 * abs(value) >= fit.allowed[0]:
        fit.allowed = value, fit.spread(search.places, search.x)
