"""Dense symmetric eigenproblems on LAPACK, with the workspace allocated once."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.limits cimport INT_MAX
from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dormtr, dpotrf, dstedc, dstein, dsterf, dsyevd, dsytrd

from dspca._linalg.blas cimport axpy, dot, dot_rows, gram, mirror, scale

cdef enum:
    LARGEST_DECOMPOSED = 16  # Up to here LAPACK is as fast as a few power steps.
    POWER_STEPS = 10


cdef int check(int info) except -1 nogil:
    if info != 0:
        with gil:
            raise np.linalg.LinAlgError(f"LAPACK's eigensolver failed with status {info}")
    return 0


cdef class Spectrum:
    """Eigenpairs, largest first, of matrices of order up to `capacity`.

    Fill the upper triangle of `matrix` (n x n, destroyed). Then call `decompose` for everything,
    or `find_values` and, once they show how many vectors count, `find_vectors`.
    """

    def __init__(self, Py_ssize_t capacity):
        if capacity > 32000:
            raise ValueError(f"a dense block of {capacity} variables is past LAPACK's 32,000")
        self.matrix = np.empty(capacity * capacity)
        self.vectors = np.empty(capacity * capacity)
        self.values = np.empty(capacity)
        self.diagonal = np.empty(capacity)
        self.offdiagonal = np.empty(capacity)
        self.reflectors = np.empty(capacity)
        self.work = np.empty(min(2 * capacity * capacity + 70 * capacity + 4200, INT_MAX))
        self.integers = np.empty(5 * capacity + 3, dtype=np.intc)

    cdef int decompose(self, int n) except -1 nogil:
        cdef int info, i, size = self.work.shape[0], integers = self.integers.shape[0]
        self.n = n
        dsyevd("V", "L", &n, &self.matrix[0], &n, &self.diagonal[0], &self.work[0], &size,
               &self.integers[0], &integers, &info)
        for i in range(n):
            self.values[i] = self.diagonal[n - 1 - i]
        self.reverse(&self.matrix[0], n)
        return check(info)

    cdef int find_values(self, int n) except -1 nogil:
        cdef int info, i, size = self.work.shape[0]
        self.n = n
        dsytrd("L", &n, &self.matrix[0], &n, &self.diagonal[0], &self.offdiagonal[0],
               &self.reflectors[0], &self.work[0], &size, &info)
        memcpy(&self.work[0], &self.diagonal[0], n * sizeof(double))
        memcpy(&self.work[n], &self.offdiagonal[0], (n - 1) * sizeof(double))
        dsterf(&n, &self.work[0], &self.work[n], &info)
        for i in range(n):
            self.values[i] = self.work[n - 1 - i]
        return check(info)

    cdef int find_vectors(self, int count) except -1 nogil:
        cdef int info, n = self.n, integers = self.integers.shape[0]
        cdef int size = self.work.shape[0] - n * n
        if not self.inverse_iteration(count):
            dstedc("I", &n, &self.diagonal[0], &self.offdiagonal[0], &self.work[0], &n,
                   &self.work[n * n], &size, &self.integers[0], &integers, &info)
            check(info)
            self.reverse(&self.work[(n - count) * n], count)
        # A short workspace selects the unblocked code, which is faster for a few vectors.
        size = count if count < 8 else self.work.shape[0]
        dormtr("L", "L", "N", &n, &count, &self.matrix[0], &n, &self.reflectors[0],
               &self.vectors[0], &n, &self.work[0], &size, &info)
        return check(info)

    cdef bint inverse_iteration(self, int count) noexcept nogil:
        """The tridiagonal matrix's leading vectors, where they are few and well apart."""
        cdef int info, i, n = self.n
        cdef double norm = max(fabs(self.values[0]), fabs(self.values[n - 1]))
        cdef double* rising = &self.work[5 * n]
        cdef double* found = &self.work[6 * n]
        if count > n // 3:
            return False
        for i in range(count):
            if self.values[i] - self.values[i + 1] <= 1e-10 * norm:
                return False
            rising[count - 1 - i] = self.values[i]
            self.integers[i] = 1
        self.integers[n] = n
        dstein(&n, &self.diagonal[0], &self.offdiagonal[0], &count, rising, &self.integers[0],
               &self.integers[n], found, &n, &self.work[0], &self.integers[2 * n],
               &self.integers[3 * n], &info)
        for i in range(count):
            if info != 0 or not isfinite(found[i * n]):
                return False
        self.reverse(found, count)
        return True

    cdef void reverse(self, const double* rising, int count) noexcept nogil:
        cdef Py_ssize_t i, n = self.n
        for i in range(count):
            memcpy(&self.vectors[i * n], rising + (count - 1 - i) * n, n * sizeof(double))

    cdef void assemble(self, int count, const double* weights, double* out) noexcept nogil:
        """Upper triangle of the sum of weights[i] v_i v_i'. It spends the vectors."""
        cdef Py_ssize_t i
        for i in range(count):
            scale(self.n, sqrt(weights[i]), &self.vectors[i * self.n])
        gram(count, self.n, &self.vectors[0], out)

    cdef double ceiling(self) noexcept nogil:
        """The largest eigenvalue, raised by what rounding could have taken from it."""
        cdef double norm = max(fabs(self.values[0]), fabs(self.values[self.n - 1]))
        return self.values[0] + 8 * sqrt(self.n) * DBL_EPSILON * norm

    cdef double quick_ceiling(self, int n, double tolerance, long long* work) except? -1 nogil:
        """A number at most `tolerance` over the top eigenvalue of `matrix`, and not under it.

        Where one eigenvalue dominates, power steps do. The others' squares are what it leaves of
        the entries', and Temple's inequality turns that and the residual into a bound.
        It adds what it does to `work`.
        """
        cdef double* A = &self.matrix[0]
        cdef double* x = &self.work[0]
        cdef double* image = &self.work[n]
        cdef double value, squares, rounding, second, excess
        mirror(n, A)
        squares = dot(n * n, A, A) * (1 + n * n * DBL_EPSILON)
        rounding = 4 * (n + 4) * DBL_EPSILON * sqrt(squares)
        memcpy(image, A, n * sizeof(double))
        for _ in range(POWER_STEPS if n > LARGEST_DECOMPOSED and squares > 1e-200 else 0):
            memcpy(x, image, n * sizeof(double))
            scale(n, 1 / sqrt(dot(n, x, x) + 1e-300), x)
            work[0] += n * n + 1000
            dot_rows(n, n, A, x, image)
            value = dot(n, x, image)
            second = sqrt(max(squares - (value - rounding) * (value - rounding), 0.0))
            if value - rounding > second:
                axpy(n, -value, x, image)
                excess = (sqrt(dot(n, image, image)) + rounding) ** 2 / (value - rounding - second)
                if excess + rounding <= tolerance:
                    return value + excess + rounding
                axpy(n, value, x, image)
        work[0] += (n + 160) * n * n
        self.find_values(n)
        return self.ceiling()


cdef bint is_below(int n, double* M, double bound) noexcept nogil:
    """Whether bound I - M has a Cholesky factor, which proves lambda_max(M) < bound."""
    cdef Py_ssize_t i, j
    cdef int info
    for i in range(n):
        for j in range(i, n):
            M[i * n + j] = -M[i * n + j]
        M[i * n + i] += bound
    dpotrf("L", &n, M, &n, &info)
    return info == 0


def confirm_bound(M, double bound):
    """Whether every eigenvalue of M is proved to be below `bound`."""
    cdef double[:, ::1] copy = np.array(M, order="C")
    cdef bint below
    with nogil:
        below = is_below(copy.shape[0], &copy[0, 0], bound)
    return below


def top_eigenpairs(const double[:, ::1] M, int count):
    """The `count` largest eigenvalues, their vectors as rows, and a safe bound on the first."""
    cdef int n = M.shape[0]
    cdef Spectrum spectrum = Spectrum(n)
    count = min(count, n)
    with nogil:
        memcpy(&spectrum.matrix[0], &M[0, 0], sizeof(double) * n * n)
        spectrum.find_values(n)
        spectrum.find_vectors(count)
    vectors = np.array(spectrum.vectors[:count * n]).reshape(count, n)
    return np.array(spectrum.values[:count]), vectors, spectrum.ceiling()
