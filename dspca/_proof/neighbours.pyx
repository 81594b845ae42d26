"""Each variable's largest |covariances|, and the core as far as those alone can show it."""

import numpy as np

cimport cython
from libc.math cimport fabs, nextafter, sqrt


cdef struct Link:
    double size
    int partner


cdef inline Py_ssize_t move_forward(Link* links, Py_ssize_t n, double above) noexcept nogil:
    """Put the links of greater size first, and count them. It has no branch to guess wrong."""
    cdef Py_ssize_t i, count = 0
    cdef Link link
    for i in range(n):
        link = links[i]
        links[i] = links[count]
        links[count] = link
        count += link.size > above
    return count


cdef void arrange(Link* links, Py_ssize_t n, Py_ssize_t wanted, bint in_order) noexcept nogil:
    """Put the `wanted` largest first, with the least of them last: quickselect, or quicksort."""
    cdef Py_ssize_t greater, equal
    cdef double a, b, pivot
    while n > 1 and wanted > 0:
        a, b = links[0].size, links[n - 1].size
        pivot = max(min(a, b), min(max(a, b), links[n // 2].size))
        greater = move_forward(links, n, pivot)
        if greater >= wanted:
            n = greater
            continue
        if in_order:
            arrange(links, greater, greater, True)
        equal = 0 if greater else move_forward(links, n, nextafter(pivot, -1))
        links += greater + equal
        n, wanted = n - greater - equal, wanted - greater - equal


@cython.final
cdef class Shortlists:
    """For each variable, the links that may be among its `depth` largest."""

    cdef Py_ssize_t depth, room
    cdef Link[:, ::1] links
    cdef double[::1] least
    cdef Py_ssize_t[::1] counts

    def __init__(self, Py_ssize_t n, Py_ssize_t depth):
        self.depth, self.room = depth, 2 * depth + 8
        self.links = np.empty((n, self.room), np.dtype("f8, i4", align=True))
        self.least, self.counts = np.zeros(n), np.zeros(n, dtype=np.intp)

    def offer(self, const double[:, ::1] tile, Py_ssize_t top, Py_ssize_t left):
        """A tile whose first entry is at (top, left), on the diagonal or above it."""
        cdef Py_ssize_t i, j, strip
        with nogil:
            for i in range(tile.shape[0]):
                if top == left:
                    self.extend(top + i, &tile[i, 0], 1, left, i)
                    if i + 1 < tile.shape[1]:
                        self.extend(top + i, &tile[i, i + 1], 1, top + i + 1, len(tile) - i - 1)
                else:
                    self.extend(top + i, &tile[i, 0], 1, left, tile.shape[1])
            for strip in range(0, tile.shape[0] * (top != left), 64):
                for j in range(tile.shape[1]):
                    self.extend(left + j, &tile[strip, j], tile.shape[1], top + strip,
                                min(64, tile.shape[0] - strip))

    cdef inline void extend(
        self, Py_ssize_t i, const double* entries, Py_ssize_t stride, int first, Py_ssize_t n
    ) noexcept nogil:
        cdef Link* links = &self.links[i, 0]
        cdef Py_ssize_t j, count = self.counts[i], room = self.room
        cdef double size, least = self.least[i]
        for j in range(n):
            size = fabs(entries[j * stride])
            links[count].size, links[count].partner = size, first + j
            count += size > least
            if count == room:
                arrange(links, count, self.depth, False)
                count, least = self.depth, links[self.depth - 1].size
        self.counts[i], self.least[i] = count, least

    def finish(self):
        """The sizes, falling, and the partners. A variable with too few is its own, at size 0."""
        cdef Py_ssize_t i, a, n = self.links.shape[0]
        cdef double[:, ::1] sizes = np.zeros((n, self.depth))
        cdef int[:, ::1] partners = np.empty((n, self.depth), dtype=np.intc)
        with nogil:
            for i in range(n):
                arrange(&self.links[i, 0], self.counts[i], min(self.depth, self.counts[i]), True)
                for a in range(self.depth):
                    partners[i, a] = i
                    if a < self.counts[i]:
                        sizes[i, a] = self.links[i, a].size
                        partners[i, a] = self.links[i, a].partner
        return np.asarray(sizes), np.asarray(partners)


def peel(
    const double[:, ::1] sizes, const int[:, ::1] partners, const double[::1] room, int wanted,
    double step
):
    """Drop variables until each has `wanted` squared covariances that add up to step * room.

    A variable's last size stands in for those that are not listed. Return which are left, the sum
    and the least of each one's `wanted` sizes, and the number of sizes read.
    """
    cdef Py_ssize_t i, a = 0, n = sizes.shape[0], depth = sizes.shape[1], read = 0
    left, sums, edges = np.ones(n, dtype=np.uint8), np.zeros(n), np.zeros(n)
    cdef unsigned char[::1] alive = left
    cdef double[::1] total = sums, edge = edges
    cdef double unit, size, squares, plain
    cdef int missing, count = n, before = 2 * n
    with nogil:
        while 50 * (before - count) > count:
            before = count
            for i in range(n):
                if not alive[i]:
                    continue
                unit = 1 / sqrt(step) / sqrt(room[i]) if step else 0
                missing, squares, plain = wanted, 0, 0
                for a in range(depth):
                    size = sizes[i, a] * alive[partners[i, a]]
                    squares += size * unit * (size * unit)
                    plain += size
                    missing -= alive[partners[i, a]]
                    if missing == 0:
                        break
                read += a + 8
                size = edge[i] = sizes[i, a]
                total[i] = plain + missing * size
                if step and squares + missing * (size * unit) * (size * unit) < 1 - 1e-6:
                    alive[i] = False
                    count -= 1
    return left.view(bool), sums, edges, read
