"""Extend a dual solution on a working set W to the rows outside it.

If A + U is to keep the eigenvectors that it has on W, its other rows must be orthogonal to them.
The least-norm row in the box that is has the form clip(V m, A_iW - rho, A_iW + rho), where m
minimises a convex function with gradient V' row. For one vector, one line search finds it.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from dspca._linalg.blas cimport axpy, clip, dot, dot_rows, subtract_rows


cdef double line_search(
    Py_ssize_t size, const double* a, double rho, const double* point, const double* direction
) noexcept nogil:
    """The step at which the clipped row is orthogonal to `direction`; infinite if none is.

    Their product rises with the step, piecewise linearly, so Newton's method ends exactly.
    """
    cdef Py_ssize_t j
    cdef double step = 0, low = 0, high = INFINITY, value, slope, entry, first = 0
    cdef double limit = dot(size, a, direction)
    for j in range(size):
        limit += rho * fabs(direction[j])
    if limit <= 0:
        return INFINITY
    for _ in range(60):
        value = slope = 0
        for j in range(size):
            entry = point[j] + step * direction[j]
            value += direction[j] * clip(entry, a[j] - rho, a[j] + rho)
            slope += direction[j] * direction[j] * (fabs(entry - a[j]) < rho)
        first = first or value
        if fabs(value) <= 1e-9 * fabs(first):
            break
        if value < 0:
            low = step
        else:
            high = step
        step = step - value / slope if slope > 0 else low
        if not low < step < high:
            step = (low + high) / 2 if high < INFINITY else 2 * low + 1
    return step


def extend(const double[:, ::1] A, double rho, const double[:, ::1] vectors):
    """The rows of U that go with the rows `A` (outside by inside), for orthonormal `vectors`."""
    cdef Py_ssize_t i, j
    cdef int size = A.shape[1], count = vectors.shape[0]
    result = np.empty((A.shape[0], size))
    cdef double[:, ::1] U = result
    cdef double[::1] point = np.empty(size), row = np.empty(size), direction = np.empty(size)
    cdef double[::1] gradient = np.empty(count)
    cdef double step
    with nogil:
        for i in range(A.shape[0]):
            point[:] = 0
            for _ in range(1 if count == 1 else 12):
                for j in range(size):
                    row[j] = clip(point[j], A[i, j] - rho, A[i, j] + rho)
                dot_rows(count, size, &vectors[0, 0], &row[0], &gradient[0])
                if dot(count, &gradient[0], &gradient[0]) <= 1e-14 * rho * rho:
                    break
                direction[:] = 0
                subtract_rows(count, size, &gradient[0], &vectors[0, 0], &direction[0])
                step = line_search(size, &A[i, 0], rho, &point[0], &direction[0])
                axpy(size, min(step, 1e6), &direction[0], &point[0])
                if step == INFINITY:
                    break
            for j in range(size):
                U[i, j] = clip(point[j] - A[i, j], -rho, rho)
    return result


def push_down(
    double[:, ::1] M, double[:, ::1] U, double rho, Py_ssize_t first, const double[::1] v,
    double drop
):
    """Lower v'Mv by up to `drop`, by a projected gradient step on U, in both U and M = A + U.

    Only rows and columns from `first` on move, so M keeps the working set's eigenvectors.
    """
    cdef Py_ssize_t i, j, n = M.shape[0]
    cdef double slope = 0, product, moved
    with nogil:
        for i in range(first, n):
            for j in range(first, n):
                product = v[i] * v[j]
                slope += product * product * (U[i, j] * product > -rho * fabs(product))
        if slope > 0:
            for i in range(first, n):
                for j in range(first, n):
                    moved = clip(U[i, j] - drop / slope * (v[i] * v[j]), -rho, rho)
                    M[i, j] += moved - U[i, j]
                    U[i, j] = moved
