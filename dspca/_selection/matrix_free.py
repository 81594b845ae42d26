"""A component of exactly k variables from products with the data alone.

This is for method="cvx", and for a k too large for its block to be formed. Without the block there
is no relaxation, so the bound is the lesser of lambda_1 and the k largest variances.
"""

from operator import itemgetter

import numpy as np

from dspca._base.arrays import Floats
from dspca._base.vectors import largest
from dspca._covariance.operator import Operator
from dspca._selection.component import Component
from dspca._stochastic.epochs import Convex


def fit_by_products(
    operator: Operator, k: int, tol: float, random: np.random.Generator | None, start: Floats | None
) -> Component:
    """Start from Cvx-SPCA if given its `random` numbers, and otherwise from ordinary PCA.

    `start` is another component to try to improve on.
    """
    usable = operator.available & (operator.source.variances > 0)
    variables = usable.nonzero()[0]
    if not usable.any() or operator.deflated.is_spent(
        variables, operator.variances[variables], operator.leading[0]
    ):
        return Component.spent(len(usable), int(operator.available.argmax()))
    value, x, residual = operator.leading
    converged = residual <= 1e-6 * value
    if k < usable.sum():
        if random is not None:
            # The samples are not deflated, so the steps must be safe for the whole covariance.
            top = Operator(operator.source).leading[0] if len(operator.left) else value
            convex = Convex(operator, top, 2 * top, x, random)
            convex.aim_at(k, tol, 100)
            x = convex.pull()
        value, x = _climb(operator, k, x)
        if start is not None:
            value, x = max(
                (value, x), _climb(operator, k, operator.multiply(start)), key=itemgetter(0)
            )
    bound = max(operator.bound(k), value)
    certain = bound >= operator.deflated.trace_bound(k, operator.variances)
    return Component(x, value, bound, bound > value * (1 + tol), converged, certain)


def _climb(operator: Operator, k: int, image: Floats) -> tuple[float, Floats]:
    """Truncated power steps, with a refit on each support."""
    value, x = -np.inf, np.zeros(len(image))
    for _ in range(30):
        chosen = np.zeros(len(image), dtype=bool)
        chosen[largest(np.abs(image), k)] = True
        if not (chosen & (x == 0)).any():
            break
        found, vector, _ = operator.leading_on(chosen & operator.available, image, 1e-10)
        if found <= value * (1 + 1e-12):
            break
        value, x = found, vector
        image = operator.multiply(x)
    return value, x
