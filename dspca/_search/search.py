"""The search from below on a pool: where to start, and the climb from each start."""

import math
from itertools import islice

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._candidates.entries import Formed
from dspca._candidates.pool import Pool
from dspca._linalg.dense import gather
from dspca._linalg.leading import LARGEST_DIRECT, leading_vector
from dspca._proof.budget import OVERHEAD, USUAL_WORK, Budget
from dspca._search.climbing import PERTURBATIONS, Climber, perturbed
from dspca._search.incumbents import Incumbents
from dspca._search.local_search import leading_values
from dspca._search.power import step_work, truncated_power
from dspca._search.truncation import truncate

MOST_SWAPPED = 200  # Among more variables, one swap gains too little for the block that it needs.
_MOST_SWAPPED_FREELY = 30  # The same at an effort of 0, which asks only to come within 1%.
_FIRST_STARTS = 2  # With the first set, enough as a rule for a proof to begin at the optimum.
_STARTED = 3840  # Without a survey, the starts times k, since a small set is easily missed.
_WIDE_STARTS = 48, 384  # The least and the most that this may come to.
_WIDE_KEPT = 8  # Of those, so many are followed to the end.
_WIDE_WORK = 0.25 * USUAL_WORK  # On large data there are fewer starts, to stay near this.
_PERTURBING = 0.01  # The share of the budget that perturbations may take.
_THOROUGH = 10 * USUAL_WORK  # With this budget all of them are tried, and more would go unused.
_SIZES_POLISHED = 8  # Between them, a larger set's leading part is nearly the best.
_MOVES = 4  # The most regions that one climb passes through.
_STAYED = 0.7  # With this share of its variables unchanged, a set has no new neighbours.
_CHEAP_IMAGE = 2 * OVERHEAD  # For more work than this, the survey's lists must do for a product.


class Search:
    """It offers every set that it finds to `incumbents`."""

    def __init__(self, pool: Pool, most: int) -> None:
        self.pool, self.incumbents = pool, Incumbents(most)
        self._offer_single()

    def move_to(self, pool: Pool) -> None:
        """Go on in a larger pool."""
        self.incumbents.renumber(np.searchsorted(pool.variables, self.pool.variables))
        self.pool = pool
        self._offer_single()

    def _offer_single(self) -> None:
        """The best single variable, so that every size has a set."""
        variances = self.pool.entries.variances
        place = np.flatnonzero(variances >= variances.max() - 1e-12 * abs(variances.max()))[:1]
        self.incumbents.offer(place, np.ones(1), variances[place])
        self.incumbents.raise_floor(1, float(self.pool.diagonal.max()))

    def begin(self, k: int, budget: Budget) -> None:
        """Climb from the best set so far."""
        places, x = self.incumbents.best(k)
        # On a pool that may yet grow, a large set is not worth its swaps.
        swaps = self.pool.is_surveyed or k <= _MOST_SWAPPED_FREELY
        (self.climb if swaps else self._climb_by_power)(places, x, k, budget)

    def from_discs(self, k: int, budget: Budget) -> None:
        """Climb from the best so far, and from the widest discs in other parts of the pool."""
        discs = self.pool.survey.discs(k)
        if k > _MOST_SWAPPED_FREELY:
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

    @staticmethod
    def _swaps(k: int, budget: Budget) -> bool:
        return k <= (MOST_SWAPPED if budget.total else _MOST_SWAPPED_FREELY)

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

    def refit(self, places: Indices, start: Floats | None = None) -> tuple[Indices, Floats]:
        """These places in order, and their best loadings, which may be near `start`."""
        return self._refitted(places, start)[1:]

    def _refitted(self, places: Indices, start: Floats | None) -> tuple[float, Indices, Floats]:
        order, pool, entries = np.argsort(places), self.pool, self.pool.entries
        places, start = places[order], None if start is None else start[order]
        # A block of samples that are read where they lie costs one pass, and products cost many.
        dear = len(places) <= pool.limit and entries.image_work(1) > _WIDE_WORK / 50
        if isinstance(entries, Formed) or pool.positive or dear or len(places) <= LARGEST_DIRECT:
            x = leading_vector(A := pool.block(places), start)
            self._offer(places, x, A)
            return float(x @ A @ x), places, x
        multiply = entries.multiplier(places)
        x = leading_vector(multiply, start, len(places))
        value, order = float(multiply(x[None])[0] @ x), largest(np.abs(x), len(x))
        # A part of the set, once refitted, has at least its share of the squared loadings.
        self.incumbents.offer(places[order], x[order], value * np.cumsum(x[order] ** 2))
        return value, places, x

    def climb(
        self, places: Indices, x: Floats, k: int, budget: Budget, perturbing: float = 0
    ) -> tuple[Indices, Floats]:
        """Climb from loadings x on these places to the best k variables that are near.

        `perturbing` is the work that may go to perturbations of them.
        """
        if not self._swaps(k, budget):
            return self._climb_by_power(places, x, k, budget)
        for _ in range(_MOVES):
            region = self.around(places, x, k)
            A = self.pool.block(region)
            unit, start = np.abs(A).max() or 1.0, np.zeros(len(region))
            start[np.searchsorted(region, places)] = x
            climber = Climber(A / unit, k)
            climber.climb_from_component(start)
            if perturbing:
                climber.perturb(perturbing)
            budget.spent += OVERHEAD + 30 * A.size + climber.work
            chosen = climber.chosen
            places, x = region[chosen], climber.x[chosen]
            if np.count_nonzero(start[chosen]) >= _STAYED * np.count_nonzero(x):
                break
        A, best = gather(A, chosen, chosen), self.incumbents.values[k]
        if climber.value * unit >= best - 1e-6 * abs(best):  # The climber's values fall just short.
            x = leading_vector(A, x)
        self._offer(places, x, A)
        return places, x

    def _climb_by_power(
        self, places: Indices, x: Floats, k: int, budget: Budget
    ) -> tuple[Indices, Floats]:
        if k >= self.pool.n:
            return self.refit(np.arange(self.pool.n))
        ends = truncated_power(self.pool, places[None].copy(), x[None].copy(), k, 1, budget)
        budget.spent += 2 * OVERHEAD + 30 * min(k * k * 10, step_work(self.pool, k))
        return self.refit(ends[0][0], ends[1][0])

    def around(self, places: Indices, x: Floats, k: int) -> Indices:
        """These places, and those that pull hardest on x, in order."""
        pool, count = self.pool, 3 * k + 30
        if pool.n <= count:
            return np.arange(pool.n)
        if pool.is_surveyed and (pool.positive or pool.entries.image_work(1) > _CHEAP_IMAGE):
            neighbours = pool.survey.neighbours
            links = (neighbours.sizes[places] * np.abs(x)[:, None]).ravel()
            listed, where = np.unique(neighbours.partners[places].ravel(), return_inverse=True)
            near: Indices = listed.astype(np.intp)[
                largest(np.asarray(np.bincount(where, links), float), count)
            ]
        else:
            pull = pool.image(places, x)
            near = largest(pull * np.sign(x.sum()) if pool.positive else np.abs(pull), count)
        return np.array(sorted({*places.tolist(), *near.tolist()}), dtype=np.intp)

    def _offer(self, places: Indices, x: Floats, A: Floats) -> None:
        """Its r largest loadings give a value for r variables."""
        order = largest(np.abs(x), len(x))
        values = leading_values(A, np.ascontiguousarray(x), order)
        self.incumbents.offer(places[order], x[order], values)
