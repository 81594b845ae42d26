"""Three ways to X = exp(M / mu) / trace, the gradient of the smoothed largest eigenvalue."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, ceil, exp, ldexp, log2, sqrt
from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dposv

from dspca._linalg.blas cimport gram, matmul, mirror, scale
from dspca._linalg.spectrum cimport Spectrum, is_below
from dspca._linalg.subspace cimport Subspace


cdef class Exponential:
    """By a full eigendecomposition.

    The caller puts M in the upper triangle of `spectrum.matrix`. `evaluate` writes that of X, and
    sets `top` to lambda_max(M). With `confirm`, `top` is proved to be low by at most `doubt`.
    """

    def __init__(self, int n, double mu):
        self.n = n
        self.mu = mu
        self.spectrum = Spectrum(n)
        self.weights = np.empty(n)

    cdef int evaluate(self, double* X, bint confirm) except -1 nogil:
        self.spectrum.decompose(self.n)
        self.spectrum.assemble(self.weigh(&self.spectrum.values[0], self.n), &self.weights[0], X)
        return 0

    cdef int weigh(self, const double* values, int count) noexcept nogil:
        """Set `top` and the weights, and return how many of those are above rounding."""
        cdef int i = 0
        cdef double total = 0
        self.top = values[0]
        while i < count and values[i] - values[0] >= -45 * self.mu:
            self.weights[i] = exp((values[i] - values[0]) / self.mu)
            total += self.weights[i]
            i += 1
        scale(i, 1 / total, &self.weights[0])
        return i


cdef class Pade(Exponential):
    """By the (6, 6) Pade approximant, which is exact to rounding at norm 1/2, and squaring."""

    cdef double[:, ::1] B, square, fourth, even, odd

    def __init__(self, int n, double mu):
        super().__init__(n, mu)
        self.B, self.square, self.fourth, self.even, self.odd = np.zeros((5, n, n))

    cdef int evaluate(self, double* X, bint confirm) except -1 nogil:
        cdef Py_ssize_t i, n = self.n
        cdef double* B = &self.B[0, 0]
        cdef double* power = &self.even[0, 0]
        cdef double spread, factor
        cdef int squarings
        memcpy(B, &self.spectrum.matrix[0], n * n * sizeof(double))
        mirror(n, B)
        self.spectrum.find_values(n)
        self.top = self.spectrum.values[0]
        spread = (self.top - self.spectrum.values[n - 1]) / self.mu
        squarings = <int>ceil(log2(max(2 * spread, 1)))
        factor = ldexp(1 / self.mu, -squarings)
        for i in range(n):  # Without this shift the exponential overflows.
            self.B[i, i] -= self.top
        for i in range(n * n):
            B[i] *= factor
        self.approximate()
        for _ in range(squarings):
            gram(n, n, power, X)
            self.normalise(X, power)
            mirror(n, power)
            if n >= 200:
                with gil:
                    PyErr_CheckSignals()
        self.normalise(power, X)
        return 0

    cdef void approximate(self) noexcept nogil:
        """Leave (even - odd)^-1 (even + odd) in `even`; the parts sum powers of B."""
        cdef Py_ssize_t i, j
        cdef int info, n = self.n
        matmul(n, n, n, &self.B[0, 0], &self.B[0, 0], &self.square[0, 0])
        matmul(n, n, n, &self.square[0, 0], &self.square[0, 0], &self.fourth[0, 0])
        matmul(n, n, n, &self.square[0, 0], &self.fourth[0, 0], &self.even[0, 0])
        for i in range(n):
            for j in range(n):
                self.even[i, j] = (self.even[i, j] / 665280 + self.fourth[i, j] / 792
                                   + self.square[i, j] * 5 / 44 + (i == j))
                self.square[i, j] = (self.fourth[i, j] / 15840 + self.square[i, j] / 66
                                     + 0.5 * (i == j))
        matmul(n, n, n, &self.B[0, 0], &self.square[0, 0], &self.odd[0, 0])
        for i in range(n):
            for j in range(n):
                self.square[i, j] = self.even[i, j] - self.odd[i, j]
                self.even[i, j] += self.odd[i, j]
        # B has no positive eigenvalue, so the denominator is at least I and this cannot fail.
        dposv("L", &n, &n, &self.square[0, 0], &n, &self.even[0, 0], &n, &info)

    cdef void normalise(self, const double* source, double* out) noexcept nogil:
        """Divide by the trace, and drop entries whose products would be slow subnormals."""
        cdef Py_ssize_t i, j, n = self.n
        cdef double value, trace = 0
        for i in range(n):
            trace += source[i * n + i]
        for i in range(n):
            for j in range(i, n):
                value = source[i * n + j] / trace
                out[i * n + j] = 0 if -1e-150 < value < 1e-150 else value


cdef class Partial(Exponential):
    """By the eigenpairs that count, or by all of them when over a tenth do.

    It refines the last call's vectors where it can. Where that is slow, or lost the top of the
    spectrum, it takes the vectors from a tridiagonal form.
    """

    cdef int limit, count
    cdef double error
    cdef double[::1] limits
    cdef Subspace space

    def __init__(self, int n, double mu, double error):
        super().__init__(n, mu)
        self.error = error
        self.limit = n // 10
        if n >= 100:  # Below this a tridiagonal form is cheaper than any iteration.
            self.space = Subspace(n, self.limit + 1)
            self.limits = np.empty(self.limit + 1)

    cdef int evaluate(self, double* X, bint confirm) except -1 nogil:
        cdef int used
        if self.space is not None and self.space.ready():
            if self.refine() and (not confirm or self.confirmed(X)):
                self.space.succeed(self.spectrum, self.count, self.block())
                self.percent = 100.0 * self.count / self.n
                self.spectrum.assemble(
                    self.weigh(&self.space.small.values[0], self.count), &self.weights[0], X)
                return 0
            self.space.fail()
        used = self.solve_directly()
        self.spectrum.assemble(used, &self.weights[0], X)
        return 0

    cdef int solve_directly(self) except -1 nogil:
        cdef int used, warm, n = self.n
        cdef bint full = self.count > self.limit
        cdef double* values = &self.spectrum.values[0]
        if full:
            self.spectrum.decompose(n)
        else:
            self.spectrum.find_values(n)
        self.count = self.needed(values, n, False)
        used = self.count if self.count <= self.limit else n
        self.percent = 100.0 * used / n
        self.doubt = 0
        warm = self.block() if used < n and self.space is not None else 0
        used = self.weigh(values, used)
        if not full:
            self.spectrum.find_vectors(max(used, warm))
        if self.space is not None:
            self.space.remember(self.spectrum, warm)
        return used

    cdef int block(self) noexcept nogil:
        """The vectors to carry: those that count, and a few that may soon."""
        return min(self.count + max(2, self.count // 4), self.limit)

    cdef int needed(self, const double* values, int known, bint doubted) noexcept nogil:
        """The toolbox guide's count of eigenvalues for a gradient within `error`, or known + 1."""
        cdef int j
        cdef double weight, total = 0, squares = 0, rest
        for j in range(known):
            weight = exp((values[j] - values[0]) / self.mu)
            total += weight
            squares += weight * weight
            if doubted:  # The true eigenvalue may be higher by the residual.
                weight = exp(min((values[j] + self.space.norms[j] - values[0]) / self.mu, 0))
            rest = self.n - j - 1
            if (rest * sqrt(squares) / total + sqrt(rest)) * weight / total <= self.error:
                return j + 1
        return known + 1

    cdef int refine(self) except -1 nogil:
        """Iterate from the last vectors; false if that would cost more than a direct solve."""
        cdef int block = self.space.warm + 1
        cdef double* values = &self.space.small.values[0]
        self.doubt = 0.01 * self.mu
        self.space.resume(&self.spectrum.matrix[0])
        while self.space.affordable():
            self.space.multiply(&self.spectrum.matrix[0])
            self.space.extract(block)
            self.count = self.needed(values, self.space.found, False)
            if self.count > self.limit:
                return False
            if self.accurate():
                return True
            block = max(block, self.block() + 1)
            if self.space.expand(&self.limits[0]) == 0:
                return False
        return False

    cdef bint accurate(self) noexcept nogil:
        """Set each residual's limit, and say whether all are met."""
        cdef int i, found = self.space.found
        cdef double* values = &self.space.small.values[0]
        cdef int count = self.needed(values, found, True)
        cdef double apart, allowed
        cdef bint met = count <= min(found, self.limit)
        for i in range(found):
            # A residual r turns its vector by r / apart and lowers its value by r^2 / apart.
            apart = max(self.mu, values[i] - values[found - 1])
            allowed = min(self.error, 1e-3) * exp(min((values[0] - values[i]) / self.mu, 50))
            self.limits[i] = min(allowed * apart, sqrt(allowed * apart * self.mu))
            if i >= count - 1:
                self.limits[i] = INFINITY
            elif self.space.norms[i] > self.limits[i]:
                met = False
        if count > min(found, self.limit):
            for i in range(min(self.count, found) - 1, found):
                self.limits[i] = 0
        if met:
            self.count = count
        return met

    cdef bint confirmed(self, double* scratch) noexcept nogil:
        memcpy(scratch, &self.spectrum.matrix[0], sizeof(double) * self.n * self.n)
        return is_below(self.n, scratch, self.space.small.values[0] + self.doubt)
