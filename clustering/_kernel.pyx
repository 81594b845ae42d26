"""Counting pairs for the Rand index, and Lloyd's k-means."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t


def pairs_together(groups):
    """The pairs of samples that share a group. A sort beats a table that misses the cache."""
    cdef const int64_t[::1] ordered = np.sort(groups).astype(np.int64, copy=False)
    cdef int64_t total = 0, earlier = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(1, ordered.shape[0]):
            earlier = earlier + 1 if ordered[i] == ordered[i - 1] else 0
            total += earlier
    return total


cdef bint assign(
    const double[:, ::1] data, const double[:, ::1] centres, Py_ssize_t[::1] groups,
    double[::1] distances
) noexcept nogil:
    """Give each point to its nearest centre, and say whether any moved."""
    cdef Py_ssize_t i, j, c, nearest
    cdef double distance, difference
    cdef bint moved = False
    for i in range(data.shape[0]):
        nearest, distances[i] = 0, INFINITY
        for c in range(centres.shape[0]):
            distance = 0
            for j in range(data.shape[1]):
                difference = data[i, j] - centres[c, j]
                distance += difference * difference
            if distance < distances[i]:
                nearest, distances[i] = c, distance
        moved = moved or groups[i] != nearest
        groups[i] = nearest
    return moved


cdef void recentre(
    const double[:, ::1] data, double[:, ::1] centres, const Py_ssize_t[::1] groups,
    double[::1] distances, Py_ssize_t[::1] sizes
) noexcept nogil:
    """Move each centre to its mean. An empty one takes the point that is served worst."""
    cdef Py_ssize_t i, j, c, worst
    sizes[:] = 0
    for i in range(data.shape[0]):
        c = groups[i]
        sizes[c] += 1
        for j in range(data.shape[1]):  # A running mean leaves identical points exactly on it.
            centres[c, j] = data[i, j] if sizes[c] == 1 else (
                centres[c, j] + (data[i, j] - centres[c, j]) / sizes[c])
    for c in range(centres.shape[0]):
        if sizes[c] == 0:
            worst = 0
            for i in range(data.shape[0]):
                if distances[i] > distances[worst]:
                    worst = i
            if distances[worst] > 0:
                centres[c, :] = data[worst, :]
                distances[worst] = 0


def kmeans(const double[:, ::1] data, const double[::1] draws):
    """Each point's cluster. `draws` in [0, 1) pick the distinct samples that start the centres."""
    cdef Py_ssize_t c, pick, n = data.shape[0], k = draws.shape[0]
    result = np.arange(n, dtype=np.intp)
    cdef Py_ssize_t[::1] groups = result, sizes = np.empty(k, dtype=np.intp)
    cdef double[:, ::1] centres = np.empty((k, data.shape[1]))
    cdef double[::1] distances = np.empty(n)
    with nogil:
        for c in range(k):
            pick = c + <Py_ssize_t>(draws[c] * (n - c))
            centres[c, :] = data[groups[pick], :]
            groups[pick] = groups[c]
        groups[:] = -1
        for _ in range(300):
            if not assign(data, centres, groups, distances):
                break
            recentre(data, centres, groups, distances, sizes)
            if n * k * data.shape[1] > 100000:
                with gil:
                    PyErr_CheckSignals()
    return result
