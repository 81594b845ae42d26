"""The tree for a problem with side conditions, which hands every set that it finds to a judge.

The tree runs on a matrix that overrates some sets. The judge may take a set as the best so far,
dismiss it, or change the matrix for one that overrates less.
"""

from typing import Protocol

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._proof.branching import root
from dspca._proof.budget import OVERHEAD, Budget
from dspca._proof.neighbours import peel
from dspca._proof.survey import Neighbours
from dspca._proof.tree import Crew, Tree


class Judge(Protocol):
    @property
    def M(self) -> Floats:
        """A new array whenever it changes."""

    @property
    def diagonal(self) -> Floats:
        """M's own, with a margin for rounding."""

    @property
    def threshold(self) -> float:
        """It never falls, and is infinite if the judge gives up."""

    def dismisses(self, found: Indices, size: int) -> bool:
        """If not, M has changed or the threshold has risen."""


def sift(judge: Judge, size: int, below: float, crew: Crew, budget: Budget) -> bool:
    """Whether every set of `size` was ruled out in time. No set of one fewer may pass `below`."""
    tree, planted, variables = None, None, np.zeros(0, dtype=np.intp)
    while budget.left > 0 and (threshold := judge.threshold) < np.inf:
        budget.spent += OVERHEAD
        M, diagonal, step = judge.M, judge.diagonal, max(threshold - below, 0)
        if diagonal.max() >= threshold:
            judge.dismisses(np.array([diagonal.argmax()]), 0)
            continue
        if size == 1:
            return True
        if tree is None or planted is not M:
            budget.spent += 20 * M.size
            neighbours = Neighbours.of(len(M), min(2 * size, len(M) - 1), [(0, 0, M)])
            room = threshold - diagonal
            left, sums, edges, _ = peel(neighbours.sizes, neighbours.partners, room, size - 1, step)
            if len(variables := left.nonzero()[0]) < size:
                return True
            start = root(room[left], sums[left], edges[left], step)
            tree, planted = Tree(M[np.ix_(variables, variables)], diagonal[left], size, start), M
        work, sets = tree.advance(crew, threshold, step, budget.left)
        budget.spent += work + (2 * OVERHEAD + 30 * size**3) * len(sets)
        tree.dismiss(sets, [judge.dismisses(variables[found], size) for found in sets])
        if not tree.open and judge.M is M:
            return judge.threshold < np.inf
    return False
