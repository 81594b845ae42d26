"""The start of method="cvx": the variables that Cvx-SPCA chooses."""

import numpy as np

from dspca._base.arrays import Floats
from dspca._covariance.operator import Operator
from dspca._stochastic.epochs import Convex

_MOST_EPOCHS = 100  # For each penalty. It is only a start.


def convex_start(operator: Operator, k: int, tol: float, random: np.random.Generator) -> Floats:
    """A vector on all the variables, whose k largest entries are the chosen ones."""
    source, top = operator.source, operator.top.value
    # The samples are not deflated, so the steps must be safe for the whole covariance.
    if source.top is None:
        source.top = Operator(source).top.value if operator.deflated.count else top
    if len(operator.left):
        top = source.top
    convex = Convex(operator, top, 2 * top, operator.top.vector, random)
    convex.aim_at(k, tol, _MOST_EPOCHS)
    return convex.pull()
