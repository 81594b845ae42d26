"""A quick ascent on x'Ax - rho |x|_1^2 over unit x, which guesses the relaxation's support."""

import numpy as np

from libc.math cimport fabs, sqrt

from dspca._linalg.blas cimport axpy, clip, dot, scale


cdef double threshold(Py_ssize_t n, const double* y, double ratio) noexcept nogil:
    """The t that equals ratio |soft(y, t)|_1, by Newton's method."""
    cdef Py_ssize_t i, count, previous = -1
    cdef double t = 0, total
    for _ in range(100):
        total, count = 0, 0
        for i in range(n):
            total += fabs(y[i]) * (fabs(y[i]) > t)
            count += fabs(y[i]) > t
        if count == previous:
            break
        previous = count
        t = ratio * total / (1 + ratio * count)
    return t


def ascend(const double[:, ::1] A, double rho, Py_ssize_t first):
    """The value and the x reached from variable `first`.

    With y = (A + shift I) x and the present value v, a step maximises
    2 x'y - rho |x|_1^2 - v |x|^2. The shift keeps v positive.
    """
    cdef int i, n = A.shape[0]
    result = np.zeros(n)
    cdef double[::1] x = result, y = np.empty(n)
    cdef double shift = max(2 * rho - A[first, first], 0), value = 0, before, total, t
    x[first] = 1
    with nogil:
        for step in range(60):
            total = 0
            for i in range(n):
                y[i] = shift * x[i]
            for i in range(n):
                if x[i] != 0:
                    axpy(n, x[i], &A[i, 0], &y[0])
                    total += fabs(x[i])
            before, value = value, dot(n, &x[0], &y[0]) - rho * total * total
            if value <= before * (1 + 1e-9) or step == 59:
                break
            t = threshold(n, &y[0], rho / value)
            for i in range(n):
                x[i] = y[i] - clip(y[i], -t, t)
            scale(n, 1 / sqrt(dot(n, &x[0], &x[0])), &x[0])
    return value - shift, result
