"""A primal-dual interior-point method, for the small ill-conditioned blocks that stall ADMM.

The dual is min t + (k - 1) r over S = t I - A - U >= 0 and -r <= u <= r, where u holds U above its
diagonal; in the penalised problem r is fixed at rho. The primal variables are X for S, and a pair
of multipliers for each entry's two limits. Steps are Mehrotra's, in the HKM direction, at O(n^6).
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from dspca._base.arrays import Floats
from dspca._base.memory import require_matrices
from dspca._relaxation.bracket import Bracket
from dspca._relaxation.newton_system import fill_schur

LARGEST = 110
MOST_STEPS = 50

_Direction = tuple[Floats, Floats, Floats, Floats, Floats]  # Of y, S, the slacks, X, multipliers.


def close_bracket(bracket: Bracket, A: Floats, rho: float, k: float) -> int:
    """Step until the bracket closes or rounding stops the method, and return the step count."""
    require_matrices(1.1, len(A) ** 2 // 2)
    A = A - A.diagonal().max() * np.eye(len(A))
    unit = np.abs(A).max()
    point = _Point(A / unit, rho / unit, k)
    steps, closed = 0, False
    while not closed and steps < MOST_STEPS:
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                point.step()
        except (LinAlgError, FloatingPointError):
            break
        steps += 1
        radius = unit * point.y[-1] if k else rho
        U = np.clip(unit * point.unpack(point.y), -radius, radius) - radius * np.eye(len(A))
        closed = bracket.offer(point.X, U, radius)
    return steps


class _Point:
    """y is u, then t, then r. Slacks and multipliers have a row for each of the two limits."""

    def __init__(self, A: Floats, rho: float, k: float) -> None:
        n = len(A)
        self.A, self.k, self.upper = A, k, np.triu_indices(n, 1)
        self.m = m = len(self.upper[0])
        self.y = np.r_[np.zeros(m), n + 1, 1 if k else rho]
        self.X = np.eye(n) / n
        self.multipliers = np.full((2, m), (k - 1) / (2 * m) if k else 1 / rho)
        self.H = np.zeros((m + 2, m + 2))

    def unpack(self, y: Floats) -> Floats:
        U = np.zeros(self.A.shape)
        U[self.upper] = y[: self.m]
        return U + U.T

    def _linear(self, y: Floats) -> tuple[Floats, Floats]:
        """S + A and the slacks."""
        u = y[: self.m]
        return y[-2] * np.eye(len(self.A)) - self.unpack(y), np.array([y[-1] - u, y[-1] + u])

    def step(self) -> None:
        S, slack = self._linear(self.y)
        S -= self.A
        W = cho_solve(cho_factor(S), np.eye(len(S)))
        W = np.ascontiguousarray(W + W.T) / 2
        factor = self._factorise(W, self.multipliers / slack)

        def direction(aim: Floats, aims: Floats) -> _Direction:
            side = np.r_[
                aims[1] - aims[0] - (aim + aim.T)[self.upper],
                aim.trace() - 1,
                aims.sum() - (self.k - 1) if self.k else 0,
            ]
            dy = cho_solve(factor, side, check_finite=False)
            dS, dslack = self._linear(dy)
            dX = aim - self.X - self.X @ dS @ W
            return dy, dS, dslack, (dX + dX.T) / 2, aims - self.multipliers * (1 + dslack / slack)

        _, dS, dslack, dX, dmultipliers = direction(0 * W, 0 * slack)
        dual, primal = (
            _reach(S, dS, slack, dslack),
            _reach(self.X, dX, self.multipliers, dmultipliers),
        )
        gap = np.vdot(self.X, S) + np.vdot(self.multipliers, slack)
        predicted = np.vdot(self.X + primal * dX, S + dual * dS) + np.vdot(
            self.multipliers + primal * dmultipliers, slack + dual * dslack
        )
        mu = gap / (len(S) + slack.size) * max((predicted / gap) ** 2, 0.02)
        dy, dS, dslack, dX, dmultipliers = direction(
            mu * W - dX @ dS @ W, (mu - dmultipliers * dslack) / slack
        )
        primal = _reach(self.X, dX, self.multipliers, dmultipliers)
        self.y += _reach(S, dS, slack, dslack) * dy
        self.X += primal * dX
        self.multipliers += primal * dmultipliers

    def _factorise(self, W: Floats, ratios: Floats) -> tuple[Floats, bool]:
        H, m, product = self.H, self.m, self.X @ W
        fill_schur(self.X, W, *self.upper, H)
        entries = np.arange(m)
        H[entries, entries] = (H[entries, entries] + ratios.sum(axis=0)) * (1 + 1e-14)
        H[:m, m] = -(product + product.T)[self.upper]
        H[m, m:] = product.trace(), 0
        H[:m, -1] = ratios[1] - ratios[0] if self.k else 0
        H[-1, -1] = ratios.sum()
        factor: tuple[Floats, bool] = cho_factor(H.T, True, overwrite_a=True, check_finite=False)
        return factor


def _reach(matrix: Floats, change: Floats, values: Floats, changes: Floats) -> float:
    """The step, up to 1, that stops a little short of leaving either cone."""
    fastest = max(-eigh(change, matrix, eigvals_only=True)[0], (-changes / values).max())
    return float(0.95 / max(fastest, 0.95))
