"""Single passes over a dense symmetric matrix: its check, and its soft-thresholded graph.

Setting U_ij = -A_ij wherever |A_ij| <= rho makes A + U block diagonal, so the penalised problem
splits exactly into the connected components of the other entries.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from dspca._kernels.blas cimport clip


def measure(const double[:, ::1] A, Py_ssize_t part, Py_ssize_t parts):
    """The largest |A_ij| and |A_ij - A_ji| in one part of A; infinite if an entry is not finite."""
    cdef Py_ssize_t turn, strip, i, j, n = A.shape[0]
    cdef double size = 0, asymmetry = 0, entry, difference
    with nogil:
        for turn in range(n // (16 * parts) + 1):
            strip = 16 * (turn * parts + part)  # Its rows against a short run of each later row.
            for j in range(strip, n):
                for i in range(strip, min(strip + 16, n)):
                    entry = fabs(A[i, j])
                    difference = fabs(A[i, j] - A[j, i])
                    if not (entry <= size and difference <= asymmetry):
                        size = max(size, entry)
                        asymmetry = max(asymmetry, difference)
                        if not difference < INFINITY:
                            size = asymmetry = INFINITY
    return size, asymmetry


cdef inline Py_ssize_t root(Py_ssize_t[::1] parent, Py_ssize_t i) noexcept nogil:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


def connect(const double[:, ::1] A, double rho):
    """Label each variable by its component's first member, and sum its row of max(|A| - rho, 0).

    The sums leave out the diagonal: they are the radii of the Gershgorin discs.
    """
    cdef Py_ssize_t i, j, a, b, n = A.shape[0]
    labels, radii = np.arange(n, dtype=np.intp), np.zeros(n)
    cdef Py_ssize_t[::1] parent = labels
    cdef double[::1] radius = radii
    cdef double excess
    with nogil:
        for i in range(n):
            for j in range(i + 1, n):
                excess = fabs(A[i, j]) - rho
                if excess > 0:
                    radius[i] += excess
                    radius[j] += excess
                    if parent[i] != parent[j]:
                        a, b = root(parent, i), root(parent, j)
                        parent[max(a, b)] = min(a, b)
        for i in range(n):
            parent[i] = root(parent, i)
    return labels, radii


def cancel(const double[:, ::1] A, double rho):
    """The U in the box that cancels as much of A as it can, with -rho on its diagonal."""
    U = np.empty((A.shape[0], A.shape[0]))
    cancel_part(A, rho, U, 0, 1)
    return U


def cancel_part(
    const double[:, ::1] A, double rho, double[:, ::1] U, Py_ssize_t part, Py_ssize_t parts
):
    cdef Py_ssize_t i, j, n = A.shape[0]
    with nogil:
        for i in range(n * part // parts, n * (part + 1) // parts):
            for j in range(n):
                U[i, j] = clip(-A[i, j], -rho, rho)
            U[i, i] = -rho


def gather(const double[:, ::1] A, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] columns):
    """A[rows][:, columns]."""
    cdef Py_ssize_t i, j
    result = np.empty((rows.shape[0], columns.shape[0]))
    cdef double[:, ::1] block = result
    with nogil:
        for i in range(rows.shape[0]):
            for j in range(columns.shape[0]):
                block[i, j] = A[rows[i], columns[j]]
    return result
