"""The best feasible X and U met so far, whose values bracket the relaxation's optimum.

With k = 0 the problem is max Tr(AX) - rho |X|_1, under the bound lambda_max(A + U). With k > 1 it
is max Tr(AX) over |X|_1 <= k, under lambda_max(A + U) + rho k, and rho is the constraint's
multiplier. In both, X is positive semidefinite with trace 1, and |U_ij| <= rho.
"""

import numpy as np

from libc.math cimport INFINITY, copysign, fabs, sqrt

from dspca._linalg.blas cimport dot, gram, mirror
from dspca._linalg.spectrum cimport Spectrum, is_below


cdef class Bracket:
    """It is closed once the gap is within `relative` or `absolute`, or the bound under `cutoff`.

    Offers are read from upper triangles.
    """

    def __init__(
        self, const double[:, ::1] A, double rho, double k, double relative, double absolute,
        double cutoff
    ):
        n = A.shape[0]
        self.A, self.n, self.rho, self.k = A, n, rho, k
        self.relative, self.absolute, self.cutoff = relative, absolute, cutoff
        self.objective, self.bound = -INFINITY, INFINITY
        self.X = np.zeros((n, n))
        self.U = np.zeros((n, n))
        self.trial = np.empty((n, n))
        self.x = np.empty(n)
        self.signs = np.empty(n)
        self.keep = np.empty(n, dtype=np.uint8)
        self.support = np.empty(n, dtype=np.intc)
        self.spectrum = Spectrum(n)

    def offer(self, const double[:, ::1] X, const double[:, ::1] U, double rho):
        """Offer a positive definite X and a U, and say whether the bracket is closed."""
        with nogil:
            self.offer_dual(U, rho, True)
            self.offer_interior(X, False)
            if self.closed():
                self.offer_interior(X, True)
        return self.closed()

    def is_closed(self):
        return self.closed()

    def result(self):
        """X, U, rho, the objective and the bound."""
        mirror(self.n, &self.X[0, 0])
        mirror(self.n, &self.U[0, 0])
        return np.asarray(self.X), np.asarray(self.U), self.rho, self.objective, self.bound

    cdef double allowed(self) noexcept nogil:
        return max(self.relative * min(fabs(self.objective), fabs(self.bound)), self.absolute)

    cdef bint closed(self) noexcept nogil:
        return self.objective > -INFINITY and (
            self.bound <= max(self.cutoff, self.objective + self.allowed()))

    cdef int offer_dual(self, const double[:, ::1] U, double rho, bint exact) except -1 nogil:
        """Unless `exact`, ask only whether U closes the bracket: a Cholesky test is far cheaper."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double bound = max(self.cutoff, self.objective + 0.8 * self.allowed())
        for i in range(n):
            for j in range(i, n):
                self.spectrum.matrix[i * n + j] = self.A[i, j] + U[i, j]
        if exact:
            self.spectrum.find_values(n)
            bound = self.spectrum.ceiling() + rho * self.k
        elif not is_below(n, &self.spectrum.matrix[0], bound - rho * self.k):
            return 0
        if bound < self.bound:
            self.bound, self.rho = bound, rho
            for i in range(n):
                for j in range(i, n):
                    self.U[i, j] = U[i, j]
        return 0

    cdef void offer_primal(
        self, const double[:, ::1] X, const unsigned char* keep, double floor
    ) noexcept nogil:
        """Take X on the variables in `keep` (NULL: all), made feasible, if it beats `floor`."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double trace = 0, diagonal = 0, others = 0, mass = 0, shrink = 1, value
        for i in range(n):
            if keep == NULL or keep[i]:
                trace += X[i, i]
                diagonal += self.A[i, i] * X[i, i]
                for j in range(i + 1, n):
                    if keep == NULL or keep[j]:
                        others += 2 * self.A[i, j] * X[i, j]
                        mass += 2 * fabs(X[i, j])
        if trace <= 0:
            return
        if self.k == 0:
            value = (diagonal + others - self.rho * mass) / trace - self.rho
        else:
            if mass > (self.k - 1) * trace:  # Moving toward its diagonal keeps X semidefinite.
                shrink = (self.k - 1) * trace / mass
            value = (diagonal + shrink * others) / trace
        if not value > floor:
            return
        self.objective = value
        for i in range(n):
            for j in range(i, n):
                if keep == NULL or (keep[i] and keep[j]):
                    self.X[i, j] = X[i, j] / trace * (1 if i == j else shrink)
                else:
                    self.X[i, j] = 0

    cdef int offer_interior(self, const double[:, ::1] X, bint final) except -1 nogil:
        """Offer a whole X that has no zeros, with ever more of its faintest variables left out.

        Offer a rank-one matrix as well if X is nearly one, or if this is the `final` offer.
        """
        cdef int i, n = self.n, pivot = 0
        cdef double cut = 0, trace = 0
        for i in range(n):
            trace += X[i, i]
            if X[i, i] > X[pivot, pivot] * (1 + 1e-9):
                pivot = i
        while cut < 0.1:
            for i in range(n):
                self.keep[i] = X[i, i] > cut * X[pivot, pivot]
            self.offer_primal(X, &self.keep[0], self.objective)
            cut = max(4 * cut, 1e-6)
        if final or dot(n, &X[pivot, 0], &X[pivot, 0]) > 0.8 * trace * X[pivot, pivot]:
            for i in range(n):
                self.signs[i] = X[pivot, i] * (fabs(X[pivot, i]) > 0.02 * X[pivot, pivot])
            self.offer_rank_one(&self.signs[0], self.floor(final))
        return 0

    cdef double floor(self, bint final) noexcept nogil:
        """What a sparser offer must beat. At the end it may be lower, so long as the gap holds."""
        if final:
            return min(self.objective, self.bound - 0.999 * self.allowed())
        return self.objective

    cdef int offer_rank_one(self, const double* guess, double floor) except -1 nogil:
        """Offer xx', for the stationary x that an active-set method reaches from guess's signs.

        With support S and signs s, x is the leading eigenvector of A_SS - rho ss'. A variable
        leaves S if its sign flips, and enters if |A_i x| > rho |x|_1.
        """
        cdef int i, j, size, n = self.n
        cdef double rho = self.rho, pull, total, direction
        cdef double* v = &self.spectrum.vectors[0]
        cdef bint changed
        for i in range(n):
            self.signs[i] = 0 if guess[i] == 0 else copysign(1, guess[i])
        for _ in range(8):
            size = 0
            for i in range(n):
                self.x[i] = 0
                if self.signs[i] != 0:
                    self.support[size] = i
                    size += 1
            if size == 0:
                return 0
            if self.k == 0:
                self.fit_signs(size, rho)
            else:
                rho = self.fit_budget(size, rho)
            direction = total = 0
            for j in range(size):
                direction += self.signs[self.support[j]] * v[j]
            changed = False
            for j in range(size):
                i = self.support[j]
                self.x[i] = v[j] if direction >= 0 else -v[j]
                total += fabs(v[j])
                if self.x[i] * self.signs[i] <= 1e-14:
                    self.x[i] = self.signs[i] = 0
                    changed = True
            if changed:
                continue
            for i in range(n):
                if self.signs[i] == 0:
                    pull = dot(n, &self.A[i, 0], &self.x[0])
                    if fabs(pull) > rho * total * (1 + 1e-10):
                        self.signs[i] = copysign(1, pull)
                        changed = True
            if not changed:
                break
        gram(1, n, &self.x[0], &self.trial[0, 0])
        self.offer_primal(self.trial, NULL, floor)
        return 0

    cdef double fit_signs(self, int size, double rho) except -1 nogil:
        """Leave the leading vector of A_SS - rho ss' in the spectrum, and return |s'x|."""
        cdef Py_ssize_t a, b
        cdef int i, j
        cdef double total = 0
        for a in range(size):
            i = self.support[a]
            for b in range(a, size):
                j = self.support[b]
                self.spectrum.matrix[a * size + b] = (
                    self.A[i, j] - rho * self.signs[i] * self.signs[j])
        self.spectrum.find_values(size)
        self.spectrum.find_vectors(1)
        for a in range(size):
            total += self.signs[self.support[a]] * self.spectrum.vectors[a]
        return fabs(total)

    cdef double fit_budget(self, int size, double rho) except -1 nogil:
        """`fit_signs` at the nearby rho where (s'x)^2 = k, by the secant method; return it."""
        cdef double target = sqrt(self.k), before = rho, step
        cdef double excess = self.fit_signs(size, rho) - target, last = excess
        if rho == 0 or size <= self.k:
            return rho
        step = copysign(1e-4 * rho, excess)
        for _ in range(8):
            if fabs(excess) < 1e-14 * target:
                break
            before, last = rho, excess
            rho = min(max(rho + step, 0.5 * rho), 2 * rho)
            excess = self.fit_signs(size, rho) - target
            if excess == last:
                break
            step = excess * (rho - before) / (last - excess)
        return rho
