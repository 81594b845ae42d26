"""Gershgorin's bound. A variable's disc is its variance plus its k - 1 largest |covariances|.

The widest disc bounds the variance of any k variables, and wide discs show where to search.
"""

import numpy as np

from dspca._bounds.fit import Fit
from dspca._proof.budget import Budget


def bound_by_discs(fit: Fit, k: int, budget: Budget) -> None:
    """Survey the pool, and bound it by its discs. Like forming a block, the survey is free."""
    while not fit.pool.is_surveyed:
        np.minimum(fit.inside, fit.pool.survey.disc_bounds(fit.most), out=fit.inside)
        fit.search.from_discs(k, budget)
        fit.cover(k, budget)
