"""Each variable's term of the spectral bound, in a basis where R is I and X is diag(x).

A variable b needs a y with bb' <= I + yy'. If |b| <= 1, y = 0 will do. Otherwise so will
y = (b - e) / sqrt(1 - e'e), for any e shorter than 1. The e with the least y'Xy has the entries
x b / (x + mu), where mu is the root of b'e = 1. See docs/proof.md.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, sqrt

from dspca._linalg.blas cimport axpy, dot, gram, matmul, mirror, scale

cdef enum:
    BLOCK = 256  # Variables at a time: enough for BLAS to run at speed, and they stay in cache.
    MOST_NEWTON_STEPS = 40  # Two or three are usual, and stopping short only loosens the bound.

BLOCK_ROWS = BLOCK  # The rounding margin depends on it.


cdef double find_root(
    int d, const double* b, const double* x, const double* inverse_sqrt_x, double mu,
    double tolerance, double* e, double* w,
) noexcept nogil:
    """Solve b'e = 1 for mu by Newton's method on 1 / b'e. Leaves e, and w = e / sqrt(x)."""
    cdef int j, _
    cdef double product, change
    for _ in range(MOST_NEWTON_STEPS):
        for j in range(d):
            e[j] = b[j] * (x[j] / (x[j] + mu))
            w[j] = e[j] * inverse_sqrt_x[j]
        product = dot(d, b, e)
        change = product * (product - 1) / dot(d, w, w)
        mu = max(mu + change, 0.0)
        if fabs(change) <= tolerance * mu:
            break
    return mu


cdef void form_term(int d, const double* b, double* e, double* y) noexcept nogil:
    """y = (b - e) / sqrt(1 - e'e), once e has been made no longer than 1."""
    cdef int j
    cdef double factor
    # Each entry of e is a fraction of b's, so e'e <= b'e, however poor the root was.
    scale(d, 1 / max(dot(d, b, e), 1.0), e)
    factor = 1 / sqrt(max(1 - dot(d, e, e), DBL_EPSILON))
    for j in range(d):
        y[j] = (b[j] - e[j]) * factor


def sum_terms(
    const double[:, ::1] columns, const double[:, ::1] whitening, const double[::1] x,
    double[::1] roots, double tolerance,
):
    """The sums of yy' and of ww' over the rows b of `columns @ whitening`, as a 2 x d x d array.

    w is the unit vector along e / sqrt(x), and both are zero where |b| <= 1. x must be positive.
    `roots` holds a guess at each mu, and gets the new one, to a relative `tolerance`.
    """
    cdef int d = columns.shape[1], rows, count, i
    cdef Py_ssize_t n = columns.shape[0], block, first
    cdef const double[::1] inverse_sqrt_x = 1 / np.sqrt(x)
    cdef double[::1] e = np.empty(d)
    cdef double[:, ::1] b = np.empty((min(n, BLOCK), d)), part = np.zeros((d, d))
    cdef double[:, ::1] y = np.empty_like(b), w = np.empty_like(b)
    cdef double[:, :, ::1] sums = np.zeros((2, d, d))
    with nogil:
        for block in range((n + BLOCK - 1) // BLOCK):
            first, count = block * BLOCK, 0
            rows = min(n - first, BLOCK)
            matmul(rows, d, d, &columns[first, 0], &whitening[0, 0], &b[0, 0])
            for i in range(rows):
                if dot(d, &b[i, 0], &b[i, 0]) <= 1:
                    continue
                roots[first + i] = find_root(d, &b[i, 0], &x[0], &inverse_sqrt_x[0],
                                             roots[first + i], tolerance, &e[0], &w[count, 0])
                form_term(d, &b[i, 0], &e[0], &y[count, 0])
                scale(d, 1 / sqrt(dot(d, &w[count, 0], &w[count, 0])), &w[count, 0])
                count += 1
            gram(count, d, &y[0, 0], &part[0, 0])
            axpy(d * d, 1, &part[0, 0], &sums[0, 0, 0])
            gram(count, d, &w[0, 0], &part[0, 0])
            axpy(d * d, 1, &part[0, 0], &sums[1, 0, 0])
        mirror(d, &sums[0, 0, 0])
        mirror(d, &sums[1, 0, 0])
    return np.asarray(sums)
