"""Single passes over a dense symmetric matrix."""

import numpy as np

from libc.math cimport INFINITY, fabs

from dspca._linalg.blas cimport axpy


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


def combine(const double[:, ::1] A, const Py_ssize_t[:, ::1] rows, const double[:, ::1] weights):
    """For each list of rows of A, their weighted sum."""
    cdef Py_ssize_t i, a
    result = np.zeros((rows.shape[0], A.shape[1]))
    cdef double[:, ::1] sums = result
    with nogil:
        for i in range(rows.shape[0]):
            for a in range(rows.shape[1]):
                axpy(A.shape[1], weights[i, a], &A[rows[i, a], 0], &sums[i, 0])
    return result
