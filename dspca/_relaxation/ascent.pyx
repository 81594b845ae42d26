"""Zhang and El Ghaoui's block coordinate ascent, for the penalised problem that a Bracket states.

It maximises Tr(AX) - rho |X|_1 - (Tr X)^2 / 2 + beta log det X over positive definite X, one row
and column at a time, and offers X / Tr X. Each row's subproblem, min u'Yu over a box, also gives a
row u of a feasible A + U. Shrinking beta from sweep to sweep is what lets that bound close.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport cbrt, sqrt

from dspca._linalg.blas cimport axpy, clip, dot, dot_rows
from dspca._relaxation.bracket cimport Bracket


cdef double positive_root(double c, double beta, double R2) noexcept nogil:
    """The root of tau^3 + c tau^2 - beta tau - R2, by Newton's method from above it."""
    cdef double tau = max(-c, 0) + sqrt(beta) + cbrt(R2), step
    if c > 0:
        tau = min(tau, beta / c + sqrt(R2 / c))
    for _ in range(200):
        step = (((tau + c) * tau - beta) * tau - R2) / ((3 * tau + 2 * c) * tau - beta)
        if not step > 1e-15 * tau:
            break
        tau -= step
    return tau


cdef class Ascent:
    cdef int n
    cdef double rho, shift, trace
    cdef const double[:, ::1] A
    cdef double[:, ::1] X, rows, U
    cdef double[::1] product
    cdef Bracket bracket

    def __init__(self, Bracket bracket, U, double shift, double level):
        n = bracket.n
        self.bracket, self.A, self.n, self.rho = bracket, bracket.A, n, bracket.rho
        self.shift, self.trace = shift, level
        self.X = np.eye(n) * (level / n)
        self.rows = np.add(bracket.A, U)
        self.U = np.empty((n, n))
        self.product = np.empty(n)

    cdef double minimise(self, int j) noexcept nogil:
        """Coordinate descent on u'Yu, where Y is X less row and column j; `product` is Yu."""
        cdef int i, n = self.n
        cdef double* u = &self.rows[j, 0]
        cdef double* Yu = &self.product[0]
        cdef double move, gain, total = 0
        u[j] = 0
        dot_rows(n, n, &self.X[0, 0], u, Yu)
        for _ in range(10):
            gain = 0
            for i in range(n):
                move = clip(u[i] - Yu[i] / self.X[i, i],
                            self.A[j, i] - self.rho, self.A[j, i] + self.rho) - u[i]
                if move != 0 and i != j:
                    gain -= move * (2 * Yu[i] + move * self.X[i, i])
                    u[i] += move
                    axpy(n, move, &self.X[i, 0], Yu)
            total += gain
            if gain <= 0.01 * total:
                break
        return max(dot(n, u, Yu), 0)

    cdef void update(self, int j, double beta) noexcept nogil:
        cdef int i
        cdef double R2 = self.minimise(j), rest = self.trace - self.X[j, j]
        cdef double tau = positive_root(self.A[j, j] + self.shift - self.rho - rest, beta, R2)
        for i in range(self.n):
            self.X[i, j] = self.X[j, i] = self.product[i] / tau
        self.X[j, j] = (R2 / tau + beta) / tau  # Equal to c + tau, which cancels.
        self.trace = rest + self.X[j, j]

    cdef int offer(self) except -1 nogil:
        """Offer X, and two ways to make the rows symmetric.

        Trusting each row as far as its variable matters suits a sparse X. The plain mean suits one
        of high rank.
        """
        self.offer_rows(True)
        self.offer_rows(False)
        return self.bracket.offer_interior(self.X, False)

    cdef int offer_rows(self, bint weighted) except -1 nogil:
        cdef int i, j, n = self.n
        cdef double weight, entry
        for i in range(n):
            self.U[i, i] = -self.rho
            for j in range(i + 1, n):
                weight = self.X[j, j] / (self.X[i, i] + self.X[j, j]) if weighted else 0.5
                entry = weight * self.rows[i, j] + (1 - weight) * self.rows[j, i] - self.A[i, j]
                self.U[i, j] = clip(entry, -self.rho, self.rho)
        return self.bracket.offer_dual(self.U, self.rho, True)


def sweep(Bracket bracket, U, double shift, double level, Py_ssize_t maxiter):
    """Sweep until the bracket closes, and return each sweep's objective and bound.

    The rows start from A + U. `level` is a positive guess at the optimum of A + shift I.
    """
    cdef Ascent state = Ascent(bracket, U, shift, level)
    cdef double epsilon = 0.3, beta
    cdef int j, n = bracket.n
    history = []
    while True:
        with nogil:
            beta = epsilon * level * level / n
            for j in range(n):
                state.update(j, beta)
                if n >= 200 and j % 32 == 0:
                    with gil:
                        PyErr_CheckSignals()
            state.offer()
        history.append((bracket.objective, bracket.bound))
        if bracket.closed() or len(history) >= maxiter:
            break
        level = max(bracket.objective + shift, 0.5 * level)
        # A barrier that falls far below the gap leaves the sweeps crawling, so it waits for it.
        epsilon = clip(0.3 * (bracket.bound - bracket.objective) / level, 0.7 * epsilon, epsilon)
        PyErr_CheckSignals()
    with nogil:
        bracket.offer_interior(state.X, True)
    history[len(history) - 1] = (bracket.objective, bracket.bound)
    return history
