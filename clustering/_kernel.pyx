"""Counting pairs for the Rand index, and Lloyd's k-means."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t


cdef class Partition:
    """A partition with its samples listed group by group, ready to compare with others."""

    cdef Py_ssize_t[::1] members, ends, tally
    cdef int64_t together

    def __init__(self, const Py_ssize_t[::1] groups, Py_ssize_t most_other_groups):
        cdef Py_ssize_t i
        sizes = np.bincount(groups).astype(np.intp, copy=False)
        self.ends = np.cumsum(sizes) - sizes
        self.members = np.empty(groups.shape[0], dtype=np.intp)
        self.tally = np.zeros(most_other_groups, dtype=np.intp)
        self.together = np.sum(sizes * (sizes - np.int64(1)) // 2)
        with nogil:
            for i in range(groups.shape[0]):
                self.members[self.ends[groups[i]]] = i
                self.ends[groups[i]] += 1

    cdef int64_t pairs(
        self, const Py_ssize_t[::1] other, Py_ssize_t start, Py_ssize_t end
    ) noexcept nogil:
        """The pairs among members[start:end] that `other` puts together."""
        cdef Py_ssize_t i
        cdef int64_t total = 0
        for i in range(start, end):
            total += self.tally[other[self.members[i]]]
            self.tally[other[self.members[i]]] += 1
        for i in range(start, end):
            self.tally[other[self.members[i]]] = 0
        return total

    def disagreements(self, const Py_ssize_t[::1] other):
        """The pairs that are together in just one of the two partitions."""
        cdef Py_ssize_t group, start = 0
        cdef int64_t total = self.together
        with nogil:
            total += self.pairs(other, 0, other.shape[0])
            for group in range(self.ends.shape[0]):
                total -= 2 * self.pairs(other, start, self.ends[group])
                start = self.ends[group]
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
