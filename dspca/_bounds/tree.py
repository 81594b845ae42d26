"""The tree as a bound: which line to prove, and what to do with the sets that reach it.

If no r - 1 variables pass t - step, every member of a set of r that reaches t adds `step` or more,
and few variables can. So one tree proves a whole line of thresholds, which rises to t at k.
"""

import math

import numpy as np

from dspca._base.arrays import Indices
from dspca._bounds.discs import bound_by_discs
from dspca._bounds.fit import Fit
from dspca._proof.budget import OVERHEAD, USUAL_WORK, Budget
from dspca._proof.tree import NODE_WORK, Line, Tree, core
from dspca._search.moves import MOST_SWAPPED

# Smaller sets cost most to rule out when they all but touch the line. So its step is less than it
# could be, by this share of the mean variable's worth, but never by more than that share of itself.
_CLEARANCE, _MOST_CLEARANCE = 0.02, 0.1
_FIRST_TRY = 0.03 * USUAL_WORK  # Most proofs are done by then, before a dearer bound could be.
# Of a long proof's work, what goes to looser bounds in case it fails: more if the gap is wide.
_LOOSER_SHARES, _WIDE_GAP = (0.08, 0.25), 0.08
_LONGEST_UNBOUNDED = 10 * USUAL_WORK  # With more than this, looser bounds begin before the half.
_CUT, _DEEPER = 0.4, 0.3  # The most that each takes off the gap, and adds to the tree's depth.
_DOUBLINGS = 2.5  # Of the nodes, for each level of depth. On real data it is seldom under 4.
_FEW_SETS = 64  # With no more than 2 to this power, the tree may finish whatever the gap.
_FEW_A_MEMBER, _CROWDED = 5, 0.75  # Variables for each member, and the share in a crowded core.
_NEGLIGIBLE = 2e-4  # A gap so small is worth closing, but not narrowing.
_LEARNED = 4  # Of a round's sets, those that are climbed from. The rest are found again if need be.


class Proof:
    """The proof of the best set of k, which can be begun, paused and finished."""

    def __init__(self) -> None:
        self._exact = _Attempt(-math.inf)

    def begin(self, fit: Fit, k: int, budget: Budget) -> None:
        """Give the tree a short try, unless the root alone would take much longer."""
        widest = math.sqrt(2 * _FIRST_TRY / NODE_WORK)
        if fit.pool.n > widest:
            line = line_to(fit, k, fit.incumbents.target(k))
            if len(core(fit.pool.survey, line)[0]) > widest:
                return
        self._work(fit, k, budget, budget.spent + min(_FIRST_TRY, budget.left / 2))

    def go_on(self, fit: Fit, k: int, budget: Budget) -> None:
        """Make surer of the smaller sets, which could force a new start, and use half the work."""
        if 2 < k <= MOST_SWAPPED / 2 and fit.pool.is_surveyed and budget.left > _FIRST_TRY:
            fit.search.fewer(k, budget)
        self._work(fit, k, budget, min(budget.total, _LONGEST_UNBOUNDED) / 2)

    def finish(self, fit: Fit, k: int, budget: Budget) -> None:
        """Go on until the proof is done or the budget is spent.

        If the root's gap shows that no proof is in reach, the usual work is saved, and only what
        more was allowed is spent.
        """
        if not is_in_reach(fit, k, budget):
            budget.spent += USUAL_WORK
        if budget.left <= 0:
            return
        bound_by_discs(fit, k, budget)
        share = _LOOSER_SHARES[_gap(fit, k) > _WIDE_GAP]
        until = (1 - share) * min(budget.total, USUAL_WORK)
        looser, on_looser = _Attempt(-math.inf), 0.0
        while budget.left > 0:
            is_open = self._work(fit, k, budget, until)
            before = budget.spent
            # Ever tighter bounds, so that there is a good one wherever the budget ends.
            until = min(before + share * max(before, until) - on_looser, budget.total)
            looser = _close_in(fit, k, looser, budget, until if is_open else budget.total)
            on_looser += budget.spent - before
            if not is_open:
                break
            until = min(budget.spent + (1 - share) * USUAL_WORK, budget.total)

    def _work(self, fit: Fit, k: int, budget: Budget, until: float) -> bool:
        """Work until so much is spent, and say whether more would help."""
        while True:
            bound_by_discs(fit, k, budget)
            if self._exact.work(fit, k, budget, until):
                return True
            if not fit.outsiders_matter(k):
                return False
            if not fit.cover(k, budget):
                if _leave_room_for_outsiders(fit, k, budget, until):
                    return True
                if not (fit.outsiders_matter(k) and fit.cover(k, budget)):
                    fit.limited |= fit.outsiders_matter(k)
                    return False


def is_in_reach(fit: Fit, k: int, budget: Budget) -> bool:
    """Whether the budget might buy a proof, to judge by the root of the tree.

    Each choice of a variable closes about that variable's share of the value, so the gap in such
    shares is the tree's depth, and its nodes grow exponentially with that.
    """
    gap, n = fit.root
    if n <= k or math.log2(math.comb(n, min(k, n - k, _FEW_SETS))) <= _FEW_SETS:
        return True
    depth = gap / _share(fit, k)
    return _DOUBLINGS * depth <= math.log2(max(budget.total, USUAL_WORK) / (NODE_WORK * n * n))


def _share(fit: Fit, k: int) -> float:
    """A typical variable's share of the best set's value, weighted by that share."""
    return float(np.sum(fit.incumbents.best(k)[1] ** 4))


def _close_in(fit: Fit, k: int, attempt: "_Attempt", budget: Budget, until: float) -> "_Attempt":
    """Prove one looser bound after another, and return the attempt that is under way."""
    while budget.spent < until and (gap := _gap(fit, k)) > _NEGLIGIBLE:
        top = _top(fit, k)
        if not top < attempt.aim < min(fit.inside[k], fit.bound(k)):
            cut = min(_CUT * gap, _DEEPER * _share(fit, k) if fit.root[0] else gap)
            attempt = _Attempt(top + (gap - cut) * abs(min(fit.inside[k], fit.bound(k))))
        attempt.work(fit, k, budget, until)
        if fit.inside[k] > max(attempt.aim, _top(fit, k)):
            break
    return attempt


def _leave_room_for_outsiders(fit: Fit, k: int, budget: Budget, until: float) -> bool:
    """Tighten the bounds on the smaller sets that they could join. Say whether work ran out."""
    aims = fit.inside[k] - fit.pool.additions[k::-1]
    return any(_Attempt(aims[size]).work(fit, size, budget, until) for size in range(2, k))


class _Attempt:
    """The work on one bound: `aim` or, if that is higher, the value of the best set."""

    def __init__(self, aim: float) -> None:
        self.aim = aim
        self._tree: Tree | None = None
        self._starts, self._nudge = 1, 1e-16

    def work(self, fit: Fit, k: int, budget: Budget, until: float) -> bool:
        """Work until so much is spent. Say whether it is still open, and could be finished."""
        while fit.inside[k] > (top := max(self.aim, _top(fit, k))):
            if budget.spent >= until:
                return True
            if not (tree := self._tree_for(fit, k, top, budget)).planted:
                fit.limited |= len(tree.variables) > fit.pool.limit
                return False
            for found in tree.advance(fit.workers, budget, until - budget.spent)[:_LEARNED]:
                self._learn(fit, found, tree.line, budget)
            if not tree.open:
                fit.tighten(k, top, tree.line.step, tree.line.spare)
            budget.report(k, _gap(fit, k))
        return False

    def _tree_for(self, fit: Fit, k: int, top: float, budget: Budget) -> Tree:
        """The tree that is under way, unless its line, raised to `top`, is known to be false."""
        if self._tree is not None and self._tree.planted and self._tree.survey is fit.pool.survey:
            self._tree.line = line = self._tree.line._replace(threshold=top)
            if (fit.incumbents.floors[k - line.spare : k + 1] < line.heights()).all():
                return self._tree
            self._starts += 1
        line = line_to(fit, k, top, self._starts)
        self._tree = Tree(fit.pool.survey, line, budget)
        return self._tree

    def _learn(self, fit: Fit, found: Indices, line: Line, budget: Budget) -> None:
        """Climb from a set that reaches the line, or seems to. Either way the line must rise."""
        size = max(len(found), line.size - line.spare)
        height = line.threshold - (line.size - size) * line.step
        fit.search.improve(found, size, line.size, budget)
        budget.spent += OVERHEAD
        if fit.incumbents.floors[size] < height:  # Only the margins for rounding take it there.
            block = fit.pool.block(members := np.sort(found)).copy()
            np.fill_diagonal(block, fit.pool.diagonal[members])
            height += self._nudge * fit.pool.survey.largest_entry
            fit.incumbents.raise_floor(size, max(np.linalg.eigvalsh(block)[-1], height))
            self._nudge *= 2


def line_to(fit: Fit, k: int, top: float, starts: int = 1) -> Line:
    """A steep line up to `top` that may be true, as far down as is not proved already.

    It keeps further clear of the smaller sets for each of the `starts` that they have cost.
    """
    top = max(top, _top(fit, k))
    steepest = fit.incumbents.step(k, top)
    clearance = min(max(_CLEARANCE * abs(top) / k / steepest, _CLEARANCE), _MOST_CLEARANCE)
    step = steepest * (1 - clearance) ** starts
    if (proved := top - float(fit.inside[k - 1])) >= step * (1 - _CLEARANCE):
        return Line(k, 0, top, max(proved, 0))
    under = np.flatnonzero(fit.inside[1:k] <= top - step * np.arange(k - 1, 0, -1))
    line, pool = Line(k, k - 2 - int(under.max(initial=0)), top, step), fit.pool
    # Where few variables are left out of a set, the smaller sizes cost more than the core saves.
    few_left_out = pool.n <= min(_FEW_A_MEMBER * k, pool.limit) and not len(pool.outside)
    if few_left_out and len(core(pool.survey, line)[0]) > _CROWDED * pool.n:
        return Line(k, 0, top, max(proved, 0))
    return line


def _gap(fit: Fit, k: int) -> float:
    """The share of the bound that the tree could still take off."""
    bound = min(float(fit.inside[k]), fit.bound(k))
    return max(bound - _top(fit, k), 0) / (abs(bound) or 1)


def _top(fit: Fit, k: int) -> float:
    """The threshold that proves the best set optimal, which must be above every variance."""
    return fit.incumbents.target(k) + 1e-100 * fit.pool.survey.largest_entry
