"""A component of exactly k variables from products with the data alone.

This is for method="cvx", and for a k too large for its block to be formed. Without the whole
covariance there is no relaxation, so the bound is the lesser of lambda_1 and the k largest
variances.
"""

from operator import itemgetter

import numpy as np

from dspca._base.arrays import Floats, Mask
from dspca._base.vectors import largest, orient
from dspca._covariance.operator import Operator
from dspca._selection.climbing import Climber
from dspca._selection.component import Component
from dspca._selection.discs import discs_of_matrix
from dspca._stochastic.epochs import Convex

_LARGEST_POOL = 300


def fit_by_products(
    operator: Operator, k: int, tol: float, random: np.random.Generator | None, start: Floats | None
) -> Component:
    """Start from Cvx-SPCA if given its `random` numbers, and otherwise from ordinary PCA.

    `start` is another component to try to improve on.
    """
    usable = operator.available & (operator.source.variances > 0)
    variables = usable.nonzero()[0]
    if not usable.any() or operator.deflated.is_spent(
        variables, operator.variances[variables], operator.top.value
    ):
        return Component.spent(len(usable), int(operator.available.argmax()))
    value, x = operator.top.value, operator.top.vector
    converged = operator.top.residual <= 1e-6 * abs(value) + 1e-14 * operator.deflated.taken
    if k < usable.sum():
        if random is not None and k > 1:
            # The samples are not deflated, so the steps must be safe for the whole covariance.
            source = operator.source
            if source.top is None:
                source.top = Operator(source).top.value if operator.deflated.count else value
            top = source.top if len(operator.left) else value
            convex = Convex(operator, top, 2 * top, x, random)
            convex.aim_at(k, tol, 100)
            x = convex.pull()
        images = [x] if start is None else [x, operator.multiply(start)]
        value, x = max((_climb(operator, k, image) for image in images), key=itemgetter(0))
        value, x = max((value, x), _finish(operator, k, x, usable), key=itemgetter(0))
    bound, certain = operator.bound(k)
    bound = max(bound, value)
    return Component(x, value, bound, bound > value + tol * abs(value), converged, certain)


def _finish(operator: Operator, k: int, x: Floats, usable: Mask) -> tuple[float, Floats]:
    """The ordinary search, on x's variables, those that pull on them, and the most variable."""
    rankings = [operator.variances, operator.source.variances]
    strongest = [largest(np.where(usable, ranking, -np.inf), k) for ranking in rankings]
    starts = [np.isin(np.arange(len(x)), chosen) for chosen in strongest]
    if 3 * k > min(operator.source.limit, _LARGEST_POOL):
        # Any start but a random one may be orthogonal to the best x on these variables.
        noise = np.random.default_rng(k).uniform(1, 2, len(x))
        distinct = starts[:1] if np.array_equal(starts[0], starts[1]) else starts
        return max((_climb(operator, k, start * noise) for start in distinct), key=itemgetter(0))
    more = min(k + 20, operator.source.limit // 3)
    pull = np.abs(operator.multiply(x))
    others = [largest(np.where(usable, r, -np.inf), more) for r in (pull, operator.variances)]
    pool = np.unique(np.concatenate([x.nonzero()[0], *strongest, *others]))
    pool = pool[usable[pool]]
    A = operator.cross(pool, pool)
    unit = float(np.abs(A).max()) or 1.0
    climber = Climber(A / unit, k)
    climber.climb_from_component(x[pool])
    for start in starts:
        climber.climb(start[pool] * 1.0)
    climber.climb_from_discs(discs_of_matrix(climber.A, k))
    best = np.zeros(len(x))
    best[pool] = orient(climber.x)
    return climber.value * unit, best


def _climb(operator: Operator, k: int, image: Floats) -> tuple[float, Floats]:
    """Truncated power steps, with a refit on each support."""
    value, x = -np.inf, np.zeros(len(image))
    for _ in range(30):
        chosen = np.zeros(len(image), dtype=bool)
        chosen[largest(np.where(operator.available, np.abs(image), -1), k)] = True
        if not (chosen & (x == 0)).any():
            break
        found, vector, _ = operator.leading_on(chosen & operator.available, image, 1e-10)
        if found - 1e-12 * abs(found) <= value:
            break
        value, x = found, vector
        image = operator.multiply(x)
    return value, x
