"""Solve the relaxation on a few variables, and add others until the bound holds for all."""

import math
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter

import numpy as np

from dspca._base.arrays import Floats, Indices
from dspca._base.memory import require_matrices
from dspca._base.vectors import largest
from dspca._linalg.dense import gather
from dspca._linalg.spectrum import confirm_bound, top_eigenpairs
from dspca._linalg.subspace import leading_eigenpairs
from dspca._relaxation.border import extend, push_down
from dspca._relaxation.problem import Problem, Solution
from dspca._relaxation.rank_one import ascend
from dspca._relaxation.screening import cancel, connect

# Solves a whole small matrix, perhaps from an earlier solution with one full patch.
DenseSolver = Callable[[Floats, Problem, Solution | None], Solution]

_SMALL = 40  # Up to here one solve of everything beats several of a part.
_DIRECT = 120  # Up to here LAPACK finds the top of a spectrum sooner than iteration does.
_OFFENDERS = 3


def solve_on_working_set(
    A: Floats,
    problem: Problem,
    solver: DenseSolver,
    start: Indices | None = None,
    most: int | None = None,
) -> Solution:
    """Grow the set from `start` up to `most` variables. The bound is proved however it ends."""
    n = len(A)
    if n <= _SMALL:
        return solver(A, problem, None)
    most = min(most or n, n)
    working, warm = (
        _constrained_start(A, problem, start) if problem.k else _rank_one(A, problem.rho)
    )
    accuracy, iterations = max(problem.relative, 1e-3), 0
    while True:
        share = 1.0 if len(working) == n else 0.5
        goal = replace(
            problem,
            relative=problem.relative if len(working) == n else share * accuracy,
            absolute=share * problem.absolute,
            maxiter=problem.maxiter - iterations,
            cutoff=problem.cutoff if len(working) == n else -math.inf,
        )
        local = solver(gather(A, working, working), goal, warm)
        iterations += local.iterations
        if len(working) == n:
            return replace(local.within(working), iterations=iterations)
        whole = _Extension(A, problem.k, working, local)
        whole.estimate(accuracy)
        whole.repair(accuracy)
        if problem.met(local.objective, whole.bound):
            whole.prove(0.02 * problem.allowed(whole.bound))
        excess, inner_gap = whole.bound - local.bound, local.bound - local.objective
        offended = excess > max(inner_gap, 0.4 * problem.allowed(whole.bound))
        stuck = len(working) >= most if offended else accuracy <= problem.relative
        if problem.met(local.objective, whole.bound) or stuck or iterations >= problem.maxiter:
            whole.prove(0.02 * problem.allowed(whole.bound))
            return replace(whole.solution, iterations=iterations)
        if offended:
            working = np.concatenate([working, whole.offenders(most - len(working))])
            # While the set is far from right, an accurate solution on it is wasted.
            accuracy = max(problem.relative, min(0.1 * excess / (abs(whole.bound) or 1), 0.03))
        else:
            accuracy = max(problem.relative, accuracy / 100)
        warm = whole.restricted_to(working)


def _rank_one(A: Floats, rho: float) -> tuple[Indices, Solution]:
    """The support of a good rank-one solution. On real data it is usually the answer."""
    promising = largest(A.diagonal() + connect(A, rho)[1], 3)
    value, x = max(
        (ascend(A, rho, int(i)) for i in [*promising, A.diagonal().argmax()]), key=itemgetter(0)
    )
    working = x.nonzero()[0]
    x, inside = x[working], np.arange(len(working))
    U = -rho * np.outer(np.sign(x), np.sign(x))
    return working, Solution(inside, np.outer(x, x), [(inside, U)], rho, value, math.inf)


def _constrained_start(A: Floats, problem: Problem, chosen: Indices | None) -> tuple[Indices, None]:
    """`chosen`, or a few truncated power steps from the variable of largest variance."""
    first = A.diagonal().argmax()
    if chosen is None:
        image, chosen = A[first], np.array([first])
        for _ in range(4):
            chosen = largest(np.abs(image), int(2 * problem.k) + 10)
            image = image[chosen] / (np.abs(image).max() or 1) @ A[chosen]
    # With the largest variance inside, no variable that stands alone outside can offend.
    return np.union1d(chosen, [first]), None


class _Extension:
    """A working set's solution with its U extended to all of A, and the top of M = A + U.

    M holds the working set first, then the other variables that any entry above rho touches.
    """

    def __init__(self, A: Floats, k: float, working: Indices, local: Solution) -> None:
        self.A, self.local, self.size = A, local, len(working)
        self.offset = local.rho * k
        linked = connect(A, local.rho)[1] > 0
        linked[working] = False
        outside = linked.nonzero()[0]
        self.rows = np.concatenate([working, outside])
        require_matrices(3, len(self.rows))
        weights, vectors, _ = top_eigenpairs(local.X, 6)
        border = extend(gather(A, outside, working), local.rho, vectors[weights > 1e-6])
        self.M = gather(A, self.rows, self.rows)
        self.U = cancel(self.M, local.rho)
        self.U[:, : self.size] = np.vstack([local.patches[0][1], border])
        self.U[: self.size, self.size :] = border.T
        self.M += self.U
        self.bound, self.proved = local.bound, len(outside) == 0
        self.values, self.vectors = np.zeros(0), np.zeros((0, len(self.rows)))

    @property
    def solution(self) -> Solution:
        patches = [(self.rows, self.U)]
        return replace(
            self.local, support=self.rows[: self.size], patches=patches, bound=self.bound
        )

    def estimate(self, accuracy: float) -> None:
        """Set `bound` from an eigenvalue that may be too low."""
        if self.proved:
            return
        if len(self.M) <= _DIRECT:
            self._decompose()
            return
        # Not from X's own vector, which would look converged at once and hide every other.
        start = np.random.default_rng(0).standard_normal((_OFFENDERS, len(self.M)))
        self.values, self.vectors, _ = leading_eigenpairs(self.M, start, 0.01 * accuracy**0.5, 60)
        self.bound = max(self.local.bound, float(self.values[0]) + self.offset)

    def repair(self, accuracy: float) -> None:
        """Push down rival eigenvalues that lie mostly outside the set, for as long as that works.

        They need a better U, and no new variable in X.
        """
        before = math.inf
        for _ in range(12):
            excess = self.bound - self.local.bound
            if not accuracy * abs(self.bound) < excess < 0.7 * before:
                return
            rivals = self.values + self.offset - 0.99 * self.local.bound
            for drop, v in zip(rivals, self.vectors, strict=True):
                inside = v[: self.size]
                if drop > 0 and inside @ self.local.X @ inside < 0.01 and inside @ inside < 0.95:
                    push_down(self.M, self.U, self.local.rho, self.size, v, 1.5 * drop)
                    before, self.proved = excess, False
            if before != excess:
                return
            self.estimate(accuracy)

    def prove(self, margin: float) -> None:
        """Make `bound` true: confirm it with this margin, or else find the exact value."""
        if not self.proved:
            if confirm_bound(self.M, self.bound + margin - self.offset):
                self.bound, self.proved = self.bound + 1.1 * margin, True
            else:
                self._decompose()

    def offenders(self, room: int) -> Indices:
        """The outside variables that weigh most in the eigenvectors above the objective."""
        excess = np.maximum(self.values + self.offset - self.local.objective, 1e-300)
        blame = excess @ self.vectors[:, self.size :] ** 2
        wanted = max(12, self.size)
        if self.local.X.diagonal().all() and np.vdot(self.local.X, self.local.X) < 0.3:
            wanted *= 3  # A solution of high rank on the whole set will spread far.
        if self.size + wanted > 0.7 * len(self.rows):
            wanted = len(blame)
        return self.rows[self.size + largest(blame, min(wanted, room))]

    def restricted_to(self, working: Indices) -> Solution:
        """A warm start on a set that begins with the present one."""
        position = np.empty(len(self.A), dtype=np.intp)
        position[self.rows] = np.arange(len(self.rows))
        U = gather(self.U, position[working], position[working])
        inside = np.arange(len(working))
        X = np.pad(self.local.X, (0, len(working) - self.size))
        return replace(self.local, support=inside, X=X, patches=[(inside, U)])

    def _decompose(self) -> None:
        self.values, self.vectors, top = top_eigenpairs(self.M, _OFFENDERS)
        self.bound, self.proved = top + self.offset, True
