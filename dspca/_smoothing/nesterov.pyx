"""Nesterov's smoothing method for min lambda_max(A + U) over |U_ij| <= rho, as in the toolbox.

The gradient X = exp((A + U) / mu) / trace is feasible for max Tr(AX) - rho |X|_1, so every step
has the gap lambda_max(A + U) - Tr(AX) + rho |X|_1. Only upper triangles are kept current.
"""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport fabs

from dspca._linalg.blas cimport clip, mirror
from dspca._smoothing.exponential cimport Exponential


cdef double gradient(
    Exponential exponential, const double[:, ::1] A, double rho, const double[:, ::1] U,
    double[:, ::1] X, bint confirm
) except? -1 nogil:
    """Write X, and return the gap."""
    cdef Py_ssize_t i, j, n = A.shape[0]
    cdef double diagonal = 0, others = 0
    cdef double* M = &exponential.spectrum.matrix[0]
    for i in range(n):
        for j in range(i, n):
            M[i * n + j] = A[i, j] + U[i, j]
    exponential.evaluate(&X[0, 0], confirm)
    for i in range(n):
        diagonal += (A[i, i] - rho) * X[i, i]
        for j in range(i + 1, n):
            others += A[i, j] * X[i, j] - rho * fabs(X[i, j])
    return exponential.top + exponential.doubt - diagonal - 2 * others


cdef void update(
    Py_ssize_t step, double rho, double mu, const double[:, ::1] X, double[:, ::1] U,
    double[:, ::1] F
) noexcept nogil:
    cdef Py_ssize_t i, j, n = X.shape[0]
    cdef double weight = (step + 1) / 2.0, t = 2.0 / (step + 3), length = 2 * mu
    for i in range(n):
        for j in range(i, n):
            F[i, j] += weight * X[i, j]
            U[i, j] = clip(t * clip(-length * F[i, j], -rho, rho)
                           + (1 - t) * clip(U[i, j] - length * X[i, j], -rho, rho), -rho, rho)


def initial_gap(Exponential exponential, const double[:, ::1] A, double rho):
    """The gap at U = 0."""
    cdef double[:, ::1] U = np.zeros_like(A), X = np.zeros_like(A)
    cdef double gap
    with nogil:
        gap = gradient(exponential, A, rho, U, X, True)
    return gap


def descend(
    Exponential exponential, const double[:, ::1] A, double rho, double tol, double[:, ::1] U,
    double[:, ::1] X, double[:, ::1] F, Py_ssize_t first, Py_ssize_t maxiter, Py_ssize_t info,
    record, report
):
    """Run from step `first`, in place, and return the step count and the last gap.

    It may stop at multiples of 5 and of max(1, info). It calls record(gap, percent) at the former
    and, with info > 0, report(step, lambda_max, gap, percent) at the latter and at the end.
    """
    cdef Py_ssize_t step = first, n = A.shape[0]
    cdef bint due, last = False
    cdef double gap = 0
    while not last:
        last = step + 1 >= maxiter
        due = step % 5 == 0 or (info > 0 and step % info == 0)
        with nogil:
            gap = gradient(exponential, A, rho, U, X, due or last)
            # With info = 0 any step may be the last, and an estimated gap must not end the run.
            if info == 0 and gap <= tol and exponential.doubt > 0 and not (due or last):
                gap = gradient(exponential, A, rho, U, X, True)
            update(step, rho, exponential.mu, X, U, F)
        last = last or (gap <= tol and (due or info == 0))
        if step % 5 == 0:
            record(gap, exponential.percent)
        if info > 0 and (last or step % info == 0):
            report(step, exponential.top, gap, exponential.percent)
        PyErr_CheckSignals()
        step += 1
    mirror(n, &U[0, 0])
    mirror(n, &X[0, 0])
    mirror(n, &F[0, 0])
    return step, gap
