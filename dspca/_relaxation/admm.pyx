"""ADMM for the relaxation that a Bracket states, in its one-variable (Douglas-Rachford) form.

The point V splits into Z - U / sigma, where Z is V soft-thresholded and U lies in the box. A step
projects Z + (A + U) / sigma on the trace-one cone, giving X, and moves V by 1.6 (X - Z). The
diagonal is never thresholded: its cost is the constant rho. It stops on the true gap.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport M_SQRT1_2, M_SQRT2, fabs, sqrt

from dspca._relaxation.anderson cimport Anderson
from dspca._linalg.blas cimport clip, dot
from dspca._relaxation.bracket cimport Bracket
from dspca._relaxation.cone cimport Cone
from dspca._linalg.spectrum cimport Spectrum

cdef double RELAXATION = 1.6


cdef class Iteration:
    """V and its residual are packed: the diagonal over sqrt(2), then the entries above it.

    That makes their Euclidean norms proportional to the matrices' Frobenius norms.
    """

    cdef readonly Py_ssize_t steps
    cdef readonly double sigma
    cdef Py_ssize_t n, length, due
    cdef double threshold, centre, accuracy, widest
    cdef double[::1] V, residual, guess
    cdef double[:, ::1] X, U
    cdef Bracket bracket
    cdef Spectrum spectrum
    cdef Cone cone
    cdef Anderson anderson

    def __init__(
        self, Bracket bracket, const double[:, ::1] X, const double[:, ::1] U, double sigma
    ):
        cdef Py_ssize_t i, j, n = bracket.n, place = n
        self.n, self.length = n, n * (n + 1) // 2
        self.due = 4
        self.bracket, self.spectrum = bracket, bracket.spectrum
        self.sigma, self.threshold = sigma, bracket.rho / sigma
        self.V = np.empty(self.length)
        self.residual = np.empty(self.length)
        self.guess = np.empty(n)
        self.X = np.empty((n, n))
        self.U = np.empty((n, n))
        self.cone = Cone(self.spectrum, n)
        self.anderson = Anderson(self.length)
        self.widest = 2 * n * (np.abs(np.triu(bracket.A, 1)).max() or sigma)
        # The projection ignores a multiple of I, which would only cost digits.
        self.centre = np.asarray(bracket.A).diagonal().max()
        for i in range(n):
            self.V[i] = X[i, i] * M_SQRT1_2
            for j in range(i + 1, n):
                self.V[place] = X[i, j] - U[i, j] / sigma
                place += 1

    def run(self, Py_ssize_t until):
        """Step until the bracket closes, or `steps` reaches `until`."""
        with nogil:
            while True:
                self.project()
                self.steps += 1
                if self.steps == 1 or self.steps % 5 == 0 or self.steps >= until:
                    self.offer(self.n < 100 or self.steps in (1, until) or self.steps % 200 == 0)
                    if self.bracket.closed() or self.steps >= until:
                        break
                if self.n >= 100 or self.steps % 50 == 0:
                    with gil:
                        PyErr_CheckSignals()
                self.advance()
            self.offer_primal(True)

    cdef void advance(self) noexcept nogil:
        if self.anderson.overshot(&self.V[0], &self.residual[0]):
            return
        if self.steps >= self.due:
            self.due = self.steps + max(5, self.steps // 2)
            if self.rebalance():
                return
        self.anderson.advance(&self.V[0], &self.residual[0])

    cdef void fit_threshold(self) noexcept nogil:
        """Newton's method for the threshold that projects V on the l1 ball of radius k."""
        cdef Py_ssize_t place, count, previous = -1
        cdef double total, size
        if self.bracket.k == 0:
            return
        for _ in range(100):
            total, count = 0, 0
            for place in range(self.n, self.length):
                size = fabs(self.V[place])
                total += size * (size > self.threshold)
                count += size > self.threshold
            if count == previous:
                return
            previous = count
            self.threshold = max((total - (self.bracket.k - 1) / 2) / count, 0) if count else 0

    cdef int project(self) except -1 nogil:
        """Set X, and the residual."""
        cdef Py_ssize_t i, j, n = self.n, place = n
        cdef double t, inverse = 1 / self.sigma
        self.fit_threshold()
        t = self.threshold
        for i in range(n):
            self.spectrum.matrix[i * n + i] = (
                self.V[i] * M_SQRT2 + (self.bracket.A[i, i] - self.centre) * inverse)
            for j in range(i + 1, n):
                self.spectrum.matrix[i * n + j] = (
                    self.V[place] - 2 * clip(self.V[place], -t, t) + self.bracket.A[i, j] * inverse)
                place += 1
        self.cone.project(&self.X[0, 0], self.accuracy)
        place = n
        for i in range(n):
            self.residual[i] = RELAXATION * (self.X[i, i] * M_SQRT1_2 - self.V[i])
            for j in range(i + 1, n):
                self.residual[place] = RELAXATION * (
                    self.X[i, j] - self.V[place] + clip(self.V[place], -t, t))
                place += 1
        self.accuracy = 1e-13 + 1e-3 * sqrt(dot(self.length, &self.residual[0], &self.residual[0]))
        return 0

    cdef int offer(self, bint exact) except -1 nogil:
        """Offer X and U, having marked in `keep` the variables that Z joins to another."""
        cdef Py_ssize_t i, j, n = self.n, place = n
        cdef double rho = self.threshold * self.sigma if self.bracket.k else self.bracket.rho
        self.bracket.keep[:] = 0
        for i in range(n):
            self.U[i, i] = -rho
            for j in range(i + 1, n):
                self.U[i, j] = clip(-self.sigma * self.V[place], -rho, rho)
                if fabs(self.V[place]) > self.threshold:
                    self.bracket.keep[i] = self.bracket.keep[j] = 1
                place += 1
        self.offer_primal(False)
        return self.bracket.offer_dual(self.U, rho, exact)

    cdef int offer_primal(self, bint final) except -1 nogil:
        """Offer X; then X on Z's support; then a rank-one matrix with the signs of Z."""
        cdef Py_ssize_t i, j, n = self.n, place = n, pivot = 0
        self.bracket.offer_primal(self.X, NULL, self.bracket.objective)
        self.bracket.offer_primal(self.X, &self.bracket.keep[0], self.bracket.floor(final))
        # Under a budget the rank-one fit needs a search over rho, so it is tried less often.
        if not final and (self.cone.weights[0] < 0.99 or (self.bracket.k and self.steps % 20)):
            return 0
        for i in range(n):
            if self.X[i, i] > self.X[pivot, pivot] * (1 + 1e-9):
                pivot = i
        self.guess[pivot] = 1
        for i in range(n):
            for j in range(i + 1, n):
                if i == pivot or j == pivot:
                    self.guess[i + j - pivot] = (
                        self.V[place] - clip(self.V[place], -self.threshold, self.threshold))
                place += 1
        return self.bracket.offer_rank_one(&self.guess[0], self.bracket.floor(final))

    cdef bint rebalance(self) noexcept nogil:
        """Change sigma if a step moves U and Z by very different amounts."""
        cdef Py_ssize_t place
        cdef double primal = 0, dual = 0, t = self.threshold, move, factor
        for place in range(self.length):
            move = 0 if place < self.n else (
                clip(self.V[place] + self.residual[place], -t, t) - clip(self.V[place], -t, t))
            dual += move * move
            primal += (self.residual[place] - move) * (self.residual[place] - move)
        if primal + dual < 1e-30:
            return False
        factor = clip(sqrt(2 * sqrt(dual / (primal + 1e-300))), 0.2, 5)
        # Once X is exact only U moves, and sigma would grow until it drowned A.
        factor = clip(factor * self.sigma, 1e-8 * self.widest, self.widest) / self.sigma
        if 1 / 1.5 < factor < 1.5:
            return False
        for place in range(self.length):
            self.V[place] += self.residual[place]
        self.fit_threshold()
        t = self.threshold
        for place in range(self.n, self.length):
            self.V[place] += clip(self.V[place], -t, t) * (1 / factor - 1)
        self.sigma *= factor
        self.threshold /= factor
        self.anderson.reset()
        return True
