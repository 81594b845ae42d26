"""The moves of the search on a pool: the refit of a set, and the climb from one."""

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._candidates.entries import Formed
from dspca._candidates.pool import Pool
from dspca._linalg.dense import gather
from dspca._linalg.leading import LARGEST_DIRECT, leading_vector
from dspca._proof.budget import OVERHEAD, Budget
from dspca._search.climbing import Climber
from dspca._search.incumbents import Incumbents
from dspca._search.local_search import leading_values
from dspca._search.power import step_work, truncated_power

MOST_SWAPPED = 200  # Among more variables, one swap gains too little for the block that it needs.
MOST_SWAPPED_FREELY = 30  # The same at an effort of 0, which asks only to come within 1%.
_MOVES = 4  # The most regions that one climb passes through.
_STAYED = 0.7  # With this share of its variables unchanged, a set has no new neighbours.
_CHEAP_IMAGE = 2 * OVERHEAD  # For more work than this, the survey's lists must do for a product.
_DEAR_IMAGE = 35 * OVERHEAD  # For more than this, one pass for a block beats many for products.
_REGION = 3, 30  # A climb sees so many variables for each member, and so many more.
_PRODUCTS = 30  # About what a refit by iteration takes.


class Moves:
    """The refits and climbs on a pool, which offer every set that they reach to `incumbents`."""

    def __init__(self, pool: Pool, most: int) -> None:
        self.pool, self.incumbents = pool, Incumbents(most)
        self._offer_single()

    def move_to(self, pool: Pool) -> None:
        """Go on in a larger pool."""
        self.incumbents.renumber(np.searchsorted(pool.variables, self.pool.variables))
        self.pool = pool
        self._offer_single()

    def _offer_single(self) -> None:
        """Offer the best single variable, so that every size has a set."""
        variances = self.pool.entries.variances
        place = np.flatnonzero(variances >= variances.max() - 1e-12 * abs(variances.max()))[:1]
        self.incumbents.offer(place, np.ones(1), variances[place])
        self.incumbents.raise_floor(1, float(self.pool.diagonal.max()))

    def refit(self, places: Indices, start: Floats | None = None) -> tuple[Indices, Floats]:
        """These places in order, and their best loadings, which may be near `start`."""
        return self._refitted(places, start)[1:]

    def _refitted(self, places: Indices, start: Floats | None) -> tuple[float, Indices, Floats]:
        order, pool, entries = np.argsort(places), self.pool, self.pool.entries
        places, start = places[order], None if start is None else start[order]
        # A block of samples that are read where they lie costs one pass, and products cost many.
        dear = len(places) <= pool.limit and entries.image_work(1) > _DEAR_IMAGE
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
        budget.spent += 2 * OVERHEAD + _PRODUCTS * min(10 * k * k, step_work(self.pool, k))
        return self.refit(ends[0][0], ends[1][0])

    def around(self, places: Indices, x: Floats, k: int) -> Indices:
        """These places, and those that pull hardest on x, in order."""
        pool, count = self.pool, _REGION[0] * k + _REGION[1]
        if pool.n <= count:
            return np.arange(pool.n)
        if pool.is_surveyed and (pool.positive or pool.entries.image_work(1) > _CHEAP_IMAGE):
            neighbours = pool.survey.neighbours
            links = (neighbours.sizes[places] * np.abs(x)[:, None]).ravel()
            listed, where = np.unique(neighbours.partners[places].ravel(), return_inverse=True)
            pulls = np.asarray(np.bincount(where, links), float)
            near: Indices = listed.astype(np.intp)[largest(pulls, count)]
        else:
            pull = pool.image(places, x)
            near = largest(pull * np.sign(x.sum()) if pool.positive else np.abs(pull), count)
        return np.array(sorted({*places.tolist(), *near.tolist()}), dtype=np.intp)

    def _offer(self, places: Indices, x: Floats, A: Floats) -> None:
        """Offer a set, whose r largest loadings also give a value for r variables."""
        order = largest(np.abs(x), len(x))
        values = leading_values(A, np.ascontiguousarray(x), order)
        self.incumbents.offer(places[order], x[order], values)

    @staticmethod
    def _swaps(k: int, budget: Budget) -> bool:
        """Whether a climb at this k makes swaps, and not power steps alone."""
        return k <= (MOST_SWAPPED if budget.total else MOST_SWAPPED_FREELY)
