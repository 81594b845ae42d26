"""The best set found for each size, by climbing on a few variables around each start."""

import math

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.vectors import largest
from dspca._linalg.dense import gather
from dspca._linalg.spectrum import top_eigenpairs
from dspca._proof.survey import Survey
from dspca._selection.climbing import Climber
from dspca._selection.local_search import QuickSearch, leading_values

_FIRST_STARTS = 3


class Records:
    """`values[r]` is the most variance found with r variables or fewer."""

    def __init__(self, survey: Survey, most: int) -> None:
        self.survey, self.values = survey, np.full(most + 1, -math.inf)
        self.sought: set[int] = set()  # The sizes whose components are wanted.
        self._counts = [0] * (most + 1)
        self._sets: dict[int, tuple[Indices, Floats]] = {}

    def best(self, size: int) -> tuple[Indices, Floats]:
        """The variables that reach values[size], and their loadings, not yet refitted."""
        return self._sets[size]

    def inherit(self, other: "Records", places: Indices) -> None:
        """From the records of fewer variables, which are at these places here."""
        self.values, self._counts = other.values, other._counts
        self._sets = {size: (places[old], x) for size, (old, x) in other._sets.items()}

    def search(self, size: int) -> None:
        """A quick first search: from the best so far, and on a new survey from the widest discs."""
        if self._sets:
            self.climb(*self.best(size), size)
        if not self.sought:
            discs = self.survey.discs(size)
            for _ in range(_FIRST_STARTS):
                if self._sets:
                    discs[self.best(size)[0]] = -math.inf
                if discs[centre := discs.argmax()] <= self.values[size]:
                    break
                discs[centre] = -math.inf
                discs[self.climb(np.array([centre]), np.ones(1), size)[0]] = -math.inf
        self.sought.add(size)

    def search_harder(self, size: int) -> None:
        """From many discs, and from perturbations of the best set."""
        discs = self.survey.discs(size)
        for centre in largest(discs, min(600 // size, 60)):
            if discs[centre] > self.values[size]:
                self.climb(np.array([centre]), np.ones(1), size)
        self.climb(*self.best(size), size, shake=size <= 60)

    def improve(self, variables: Indices, size: int) -> None:
        """From a set that the tree found. What is good at one size may be good at the next."""
        self.climb(*self.refit(variables), size)
        if larger := [other for other in self.sought if other > size]:
            self.climb(*self.best(size), min(larger))

    def refit(self, variables: Indices) -> tuple[Indices, Floats]:
        """These variables in order, and their best loadings."""
        variables = np.sort(variables)
        A = self.survey.block(variables)
        x = top_eigenpairs(A / (np.abs(A).max() or 1), 1)[1][0]
        self._note(variables, x, A)
        return variables, x

    def climb(
        self, variables: Indices, x: Floats, size: int, shake: bool = False
    ) -> tuple[Indices, Floats]:
        """From loadings x on these variables, to the best that is near."""
        for _ in range(4):
            region = self.around(variables, x, size)
            A = self.survey.block(region)
            unit, start = np.abs(A).max() or 1.0, np.zeros(len(region))
            climber = Climber(A / unit, size, QuickSearch)
            start[np.searchsorted(region, variables)] = x
            climber.climb_from_component(start)
            if shake:
                climber.shake()
            chosen = np.sort(largest(np.abs(climber.x), climber.k))
            variables, x = region[chosen], climber.x[chosen]
            if np.count_nonzero(start[chosen]) >= 0.7 * np.count_nonzero(x):
                break  # It has not moved far enough to have new neighbours.
        A = gather(A, chosen, chosen)
        if climber.value * unit >= self.values[size] - 1e-6 * abs(self.values[size]):
            x = top_eigenpairs(A / unit, 1)[1][0]
        self._note(variables, x, A)
        return variables, x

    def around(self, variables: Indices, x: Floats, size: int) -> Indices:
        """These variables, and those that pull hardest on x."""
        neighbours, n = self.survey.neighbours, len(self.survey.diagonal)
        links = (neighbours.sizes[variables] * np.abs(x)[:, None]).ravel()
        partners, count = neighbours.partners[variables].ravel(), 3 * size + 30
        if n <= 5000:
            near = largest(np.asarray(np.bincount(partners, links, n), float), count)
        else:  # Nothing is to cost a pass over them all.
            listed, places = np.unique(partners.astype(np.intp), return_inverse=True)
            near = listed[largest(np.asarray(np.bincount(places, links), float), count)]
        return np.array(sorted({*variables.tolist(), *near.tolist()}), dtype=np.intp)

    def _note(self, variables: Indices, x: Floats, A: Floats) -> None:
        """Its r largest loadings give a value for r variables."""
        order = largest(np.abs(x), len(x))
        values = leading_values(A, np.ascontiguousarray(x), order).tolist()
        variables, x = variables[order], x[order]
        for size, best in enumerate(self.values.tolist()[1:], 1):
            count = min(size, len(values))
            value = values[count - 1]
            # On a tie the first stays, unless this has more of the variables that were asked for.
            if value + (1e-13 if count > self._counts[size] else -1e-13) * abs(value) > best:
                self.values[size], self._counts[size] = value, count
                self._sets[size] = variables[:size], x[:size]
