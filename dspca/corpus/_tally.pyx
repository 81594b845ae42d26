"""Sums over documents, from which the words' variances and covariances follow."""

import numpy as np

cimport cython
from libc.math cimport log1p

cdef enum:
    LOG, COUNT, BINARY

WEIGHTINGS = ("log", "count", "binary")


cdef class Tally:
    """It is given each document once, with no word repeated and no count negative."""

    def __init__(self, str weighting):
        self.weighting = WEIGHTINGS.index(weighting)
        self.logarithms = np.log1p(np.arange(256.0))

    cdef double weigh(self, double count) noexcept nogil:
        if self.weighting == COUNT:
            return count
        if self.weighting == BINARY:
            return count > 0
        if count < 256 and count == <int>count:
            return self.logarithms[<int>count]
        return log1p(count)

    cdef void add(self, Py_ssize_t size, const int* words, const double* counts) noexcept nogil:
        pass

    def add_rows(
        self, const double[::1] counts, const int[::1] words, const Py_ssize_t[::1] starts
    ):
        """Add the rows of a CSR matrix."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(starts.shape[0] - 1):
                if starts[i + 1] > starts[i]:
                    self.add(starts[i + 1] - starts[i], &words[starts[i]], &counts[starts[i]])


cdef class WordTally(Tally):
    """`sums` has a row for each word: the sum of its weights, and of their squares."""

    cdef double[:, ::1] table
    cdef readonly object sums

    def __init__(self, str weighting, Py_ssize_t words, room=None):
        super().__init__(weighting)
        self.table = self.sums = np.zeros((words, 2)) if room is None else room.reshape(words, 2)

    cdef void add(self, Py_ssize_t size, const int* words, const double* counts) noexcept nogil:
        cdef Py_ssize_t i
        cdef double weight
        for i in range(size):
            weight = Tally.weigh(self, counts[i])
            self.table[words[i], 0] += weight
            self.table[words[i], 1] += weight * weight


@cython.final
cdef class PairTally(Tally):
    """`sums` has the products of the kept words' weights, each pair on one side of the diagonal.

    Documents wait in a batch, where each word's entries are chained. The batch is added a word at
    a time, so that the one row of the table that it needs stays in the nearest cache.
    `with_words` makes `sums` flat, with a WordTally's after the products.
    """

    cdef Py_ssize_t waiting, batch
    cdef double[:, ::1] table
    cdef int[::1] place, latest, present, earlier, ends
    cdef double[::1] weights
    cdef WordTally words
    cdef object total

    def __init__(self, str weighting, Py_ssize_t words, kept, bint with_words=False):
        super().__init__(weighting)
        place = np.full(words, -1, dtype=np.intc)
        place[kept] = np.arange(len(kept))
        self.place = place
        self.latest = np.full(len(kept), -1, dtype=np.intc)
        # A batch should stay in the cache, but must be worth a sweep of the table.
        self.batch = max(24000, 40 * len(kept))
        room = self.batch + len(kept) + 1
        self.present, self.earlier, self.ends = np.empty((3, room), dtype=np.intc)
        self.weights = np.empty(room)
        pairs = len(kept) ** 2
        total = np.zeros(pairs + 2 * words * with_words)
        self.table = square = total[:pairs].reshape(len(kept), len(kept))
        self.total = total if with_words else square
        self.words = WordTally(weighting, words, total[pairs:]) if with_words else None

    @property
    def sums(self):
        with nogil:
            self.flush()
        return self.total

    cdef void add(self, Py_ssize_t size, const int* words, const double* counts) noexcept nogil:
        cdef Py_ssize_t a, end = self.waiting
        if self.words is not None:
            self.words.add(size, words, counts)
        for a in range(size):  # Without a branch, which could not be predicted.
            self.present[end], self.weights[end] = self.place[words[a]], counts[a]
            end += self.present[end] >= 0
        for a in range(self.waiting, end):
            self.weights[a], self.ends[a] = Tally.weigh(self, self.weights[a]), end
            self.earlier[a] = self.latest[self.present[a]]
            self.latest[self.present[a]] = a
        self.waiting = end
        if end >= self.batch:
            self.flush()

    cdef void flush(self) noexcept nogil:
        cdef Py_ssize_t word, a, b, end, coming, next_end
        cdef const int* present = &self.present[0]
        cdef const double* weights = &self.weights[0]
        cdef double* row
        cdef double weight, next_weight
        for word in range(self.table.shape[0]):
            row, coming = &self.table[word, 0], self.latest[word]
            next_weight, next_end = weights[max(coming, 0)], self.ends[max(coming, 0)]
            while coming >= 0:
                # The next entry is fetched first, so that this one's loop hides the wait.
                a, weight, end, coming = coming, next_weight, next_end, self.earlier[coming]
                next_weight, next_end = weights[max(coming, 0)], self.ends[max(coming, 0)]
                for b in range(a, end):
                    row[present[b]] += weight * weights[b]
            self.latest[word] = -1
        self.waiting = 0
