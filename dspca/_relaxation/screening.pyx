"""Exact screening, from the graph of a soft-thresholded matrix.

Setting U_ij = -A_ij wherever |A_ij| <= rho makes A + U block diagonal, so the penalised problem
splits exactly into the connected components of the other entries.
"""

import numpy as np

from libc.math cimport fabs

from dspca._linalg.blas cimport clip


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
