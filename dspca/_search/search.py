"""The search from below on a pool: where to start, and how hard to look."""

import math
from itertools import islice

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._proof.budget import USUAL_WORK, Budget
from dspca._search.climbing import PERTURBATIONS, perturbed
from dspca._search.moves import MOST_SWAPPED, MOST_SWAPPED_FREELY, Moves
from dspca._search.power import step_work, truncated_power
from dspca._search.truncation import truncate

_FIRST_STARTS = 2  # With the first set, enough as a rule for a proof to begin at the optimum.
_STARTED = 3840  # Without a survey, the starts times k, since a small set is easily missed.
_WIDE_STARTS = 48, 384  # The least and the most that this may come to.
_WIDE_KEPT = 8  # Of those, so many are followed to the end.
_WIDE_WORK = 0.25 * USUAL_WORK  # On large data there are fewer starts, to stay near this.
_PERTURBING = 0.01  # The share of the budget that perturbations may take.
_THOROUGH = 10 * USUAL_WORK  # With this budget all of them are tried, and more would go unused.
_MOST_DISCS, _THOROUGH_SHARE = 250, 0.12  # Where no proof will find the best: starts, and budget.
_SIZES_POLISHED = 8  # Between them, a larger set's leading part is nearly the best.


class Search(Moves):
    """The starts that the moves are made from, from the cheapest to the most thorough."""

    def begin(self, k: int, budget: Budget) -> None:
        """Climb from the best set so far."""
        places, x = self.incumbents.best(k)
        # On a pool that may yet grow, a large set is not worth its swaps.
        swaps = self.pool.is_surveyed or k <= MOST_SWAPPED_FREELY
        (self.climb if swaps else self._climb_by_power)(places, x, k, budget)

    def from_discs(self, k: int, budget: Budget) -> None:
        """Climb from the best so far, and from the widest discs in other parts of the pool."""
        discs = self.pool.survey.discs(k)
        if k > MOST_SWAPPED_FREELY:
            self.begin(k, budget)
        for _ in range(_FIRST_STARTS):
            discs[self.incumbents.best(k)[0]] = -math.inf
            if discs[centre := discs.argmax()] <= self.incumbents.values[k]:
                return
            discs[centre] = -math.inf
            discs[self.climb(np.array([centre]), np.ones(1), k, budget)[0]] = -math.inf

    def widely(self, k: int, budget: Budget) -> None:
        """Take power steps from many variables, climb from the best ends, and perturb the best."""
        pool, until = self.pool, budget.spent + _WIDE_WORK
        if pool.is_surveyed:  # There is a good set already, so this is for the budget to allow.
            until = min(until, budget.total)
        else:
            self.refit(self._by_variance(k))
        # The starts thin out fast, and the last few take as long again.
        affordable = int((until - budget.spent) / (4 * step_work(pool, k)))
        seeds = self._seeds(k, budget)
        ends = seeds[:, None], np.ones((len(seeds), 1))
        if affordable >= _WIDE_KEPT or not pool.is_surveyed:
            count = max(affordable, _FIRST_STARTS + 1)
            kept, fine = min(count // 6 + 1, _WIDE_KEPT), k > MOST_SWAPPED and budget.total > 0
            ends = truncated_power(pool, ends[0][:count], ends[1][:count], k, kept, budget, fine)
        for places, x in islice(zip(*ends, strict=True), None if self._swaps(k, budget) else 1):
            self.climb(places, x, k, budget)
            if budget.spent > until or not budget.total:
                break
        if budget.left > 0 and k < pool.n:
            self._perturb(k, budget)

    def thoroughly(self, k: int, budget: Budget) -> None:
        """Climb from each of many discs. On noise a start's promise says little of its end."""
        if not self.pool.is_surveyed or not self._swaps(k, budget):
            return
        until, discs = budget.spent + _THOROUGH_SHARE * budget.total, self.pool.survey.discs(k)
        for centre in largest(discs, min(_STARTED // k, _MOST_DISCS)):
            if discs[centre] > self.incumbents.values[k] and budget.spent < until:
                self.climb(np.array([centre]), np.ones(1), k, budget)
        self._perturb(k, budget)

    def fewer(self, k: int, budget: Budget) -> None:
        """Search at smaller sizes, where a line up to the best set would pass closest."""
        for size in np.unique(np.linspace(k - 1, 2, _SIZES_POLISHED).astype(int))[::-1].tolist():
            self.climb(*self.incumbents.best(size), size, budget)
        slopes = self.incumbents.slopes(k, self.incumbents.target(k))
        if 1 < (size := int(slopes.argmin()) + 1) < k - k // _SIZES_POLISHED:
            self.widely(size, budget)

    def _perturb(self, k: int, budget: Budget) -> None:
        places, x = self.incumbents.best(k)
        if self._swaps(k, budget):
            share = _PERTURBING * min(budget.total, _THOROUGH)
            self.climb(places, x, k, budget, share)
        elif len(PERTURBATIONS) * step_work(self.pool, k) < _WIDE_WORK / 4:
            pull = self.pool.image(places, x)
            pulls = np.array([perturbed(pull, number) for number in range(len(PERTURBATIONS))])
            starts, X, _ = truncate(pulls, k, self.pool.positive)
            ends = truncated_power(self.pool, starts, X, k, _WIDE_KEPT, budget, fine=True)
            self.climb(ends[0][0], ends[1][0], k, budget)

    def climb_from_vector(self, vector: Floats, k: int, budget: Budget) -> None:
        """Climb from the k largest entries of a vector on the whole pool."""
        places = largest(np.abs(vector), k)
        self.climb(*self.refit(places, vector[places]), k, budget)

    def improve(self, places: Indices, size: int, k: int, budget: Budget) -> None:
        """Climb from a set that the tree found. What is good at one size may be good at k."""
        places, x = self.climb(*self.refit(places), size, budget)
        if size < k:
            self.climb(places, x, k, budget)

    def final(self, k: int, budget: Budget) -> tuple[float, Indices, Floats]:
        """The best set of k: its variance, its places and its loadings."""
        if len(self.incumbents.best(k)[0]) < min(k, self.pool.n):
            self.begin(k, budget)
        return self._refitted(*self.incumbents.best(k))

    def _seeds(self, k: int, budget: Budget) -> Indices:
        """Variables to start from: those of the widest discs or, without a survey, a sample."""
        pool = self.pool
        if pool.is_surveyed:
            return largest(pool.survey.discs(k), _WIDE_STARTS[budget.total > USUAL_WORK])
        # The most variable are the likeliest, but where all are alike any may be.
        count = min(int(np.clip(_STARTED // k, *_WIDE_STARTS)), pool.n)
        ranks = np.arange(count)
        ranks += ((ranks / count) ** 2 * (pool.n - count)).astype(np.intp)
        return np.concatenate([self._by_variance(pool.n)[ranks], pool.entries.spikes(count // 6)])

    def _by_variance(self, count: int) -> Indices:
        """The most variable places, in an order that rounding does not decide."""
        variances = self.pool.entries.variances
        return largest((variances / (np.abs(variances).max() or 1)).round(9), count)
