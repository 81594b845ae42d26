"""The one large loop of the interior-point method."""


def fill_schur(
    const double[:, ::1] X, const double[:, ::1] W, const Py_ssize_t[::1] rows,
    const Py_ssize_t[::1] columns, double[:, ::1] H
):
    """H[a, b] = Tr(E_a X E_b W) for b >= a, where E_a has ones at entry a and its mirror image."""
    cdef Py_ssize_t a, b, i, j, k, m
    with nogil:
        for a in range(rows.shape[0]):
            i, j = rows[a], columns[a]
            for b in range(a, rows.shape[0]):
                k, m = rows[b], columns[b]
                H[a, b] = (X[i, k] * W[j, m] + X[i, m] * W[j, k]
                           + X[j, k] * W[i, m] + X[j, m] * W[i, k])
