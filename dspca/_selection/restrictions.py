"""Loadings that must be non-negative, or orthogonal to earlier ones, on a block A.

Each rule fits allowed loadings to a set, and keeps a matrix M on which no set is worth less than
its allowed loadings are on A. docs/proof.md says why the verdicts are safe.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from dspca._base.arrays import Floats, Indices

Fit = tuple[float, Floats]  # A value and its loadings, which are zeros if none are allowed.


def positive_part(A: Floats) -> Floats:
    """A with its negative covariances set to 0. For x >= 0 it can only raise x'Ax."""
    M = np.maximum(A, 0)
    np.fill_diagonal(M, A.diagonal())
    return M


class Rule(ABC):
    """No entry of A may be over 1 in size. `margin` covers the rounding of M's diagonal."""

    M: Floats
    margin: Floats | float = 0.0

    def __init__(self, A: Floats) -> None:
        self.A = A

    @abstractmethod
    def refit(self, chosen: Indices) -> Fit: ...

    @abstractmethod
    def pull(self, x: Floats) -> Floats:
        """How much each variable is wanted in a step from x."""

    @abstractmethod
    def stand_in(self) -> Floats:
        """A matrix on which a set of allowed loadings is worth about what it is on A."""

    @abstractmethod
    def is_false(self, found: Indices, size: int, threshold: float) -> bool:
        """Whether a search of M for `size` variables can pass over all that contain these."""

    @abstractmethod
    def tighten(self, found: Indices) -> bool:
        """Lower M on these variables, if that can be done."""

    def _placed(self, chosen: Indices, loadings: Floats) -> Fit:
        x = np.zeros(len(self.A))
        x[chosen] = loadings = loadings / np.linalg.norm(loadings)
        return float(loadings @ self.A[np.ix_(chosen, chosen)] @ loadings), x


class Nonnegative(Rule):
    def __init__(self, A: Floats) -> None:
        super().__init__(A)
        self.M = positive_part(A)

    def refit(self, chosen: Indices) -> Fit:
        """Where the best loadings are of both signs, each side is tried without the other."""
        x = np.linalg.eigh(self.A[np.ix_(chosen, chosen)])[1][:, -1]
        sides = [(chosen[side], np.abs(x[side])) for side in (x > 0, x < 0) if side.any()]
        if len(sides) == 1:
            return self._placed(*sides[0])
        return max((self._one_sided(*side) for side in sides), key=lambda fit: fit[0])

    def _one_sided(self, chosen: Indices, guide: Floats) -> Fit:
        first = self._placed(chosen, guide)
        while True:
            x = np.linalg.eigh(self.A[np.ix_(chosen, chosen)])[1][:, -1]
            x *= 1 if x @ guide > 0 or (x >= 0).all() else -1
            if x.min() >= 0:
                return max(self._placed(chosen, x), first, key=lambda fit: fit[0])
            chosen, guide = chosen[x > 0], x[x > 0]
            if not len(chosen):
                return first

    def pull(self, x: Floats) -> Floats:
        image = self.A @ x
        return np.asarray(np.maximum(image - min(float(x @ image) - 1e-3, 0) * x, 0))

    def stand_in(self) -> Floats:
        return self.A

    def is_false(self, found: Indices, size: int, threshold: float) -> bool:
        """A least set that reaches it with x >= 0 has no part that passes it with mixed signs."""
        values, vectors = np.linalg.eigh(self.M[np.ix_(found, found)])
        rounding, x = 1e-14 * len(found), vectors[:, -1]
        if len(found) == 1 or values[-1] <= threshold + rounding:
            return False
        return bool(min(x.max(), -x.min()) * (values[-1] - values[-2]) > rounding)

    def tighten(self, found: Indices) -> bool:
        places = np.ix_(found, found)
        if (self.M[places] == self.A[places]).all():
            return False
        self.M = self.M.copy()
        self.M[places] = self.A[places]
        return True


class Orthogonal(Rule):
    """To the orthonormal columns of V. M is A - penalty VV'."""

    def __init__(self, A: Floats, V: Floats) -> None:
        super().__init__(A)
        self.V, self._overlaps = V, V @ V.T
        self._penalise(1.0)

    def refit(self, chosen: Indices) -> Fit:
        sides, sizes, _ = np.linalg.svd(self.V[chosen])
        basis = sides[:, np.count_nonzero(sizes > 1e-12) :]
        if not basis.size:
            return -math.inf, np.zeros(len(self.A))
        best = np.linalg.eigh(basis.T @ self.A[np.ix_(chosen, chosen)] @ basis)[1][:, -1]
        return self._placed(chosen, basis @ best)

    def pull(self, x: Floats) -> Floats:
        image, inside = self.A @ x, np.abs(x) > 1e-12
        multipliers = np.linalg.lstsq(self.V[inside], image[inside], rcond=1e-10)[0]
        return np.asarray(np.abs(image - self.V @ multipliers))

    def stand_in(self, penalty: float = 1e5) -> Floats:
        return self.A - penalty * self._overlaps

    def is_false(self, found: Indices, size: int, threshold: float) -> bool:
        if len(found) != size or self.refit(found)[0] >= threshold - 1e-14 * size:
            return False
        self._dismissed += 1
        if self._dismissed > 50:  # A higher penalty would rule out their like all at once.
            self.tighten(found)
        return True

    def tighten(self, found: Indices) -> bool:
        if self._penalty > 1e6 or not self.V[found].any():
            return False
        self._penalise(4 * self._penalty)
        return True

    def _penalise(self, penalty: float) -> None:
        self._penalty, self._dismissed, self.M = penalty, 0, self.stand_in(penalty)
        self.margin = 4e-16 * penalty * (self.V.shape[1] + 2) * self._overlaps.diagonal()
