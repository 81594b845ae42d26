"""Projection on the semidefinite matrices of trace 1, for a matrix that changes slowly.

It keeps the eigenvectors and lowers the eigenvalues by a common level, stopping at zero. Only the
pairs above that level count, so while they are few it refines the last call's.
"""

import numpy as np

from libc.math cimport INFINITY

from dspca._linalg.spectrum cimport Spectrum
from dspca._linalg.subspace cimport Subspace

cdef enum:
    GUARDS = 2  # Pairs carried below the level, to see one rise through it.


cdef class Cone:
    def __init__(self, Spectrum spectrum, int n):
        self.n, self.spectrum = n, spectrum
        self.weights = np.empty(n)
        if n >= 100:
            self.limit = min(n // 20, 24)
            self.space = Subspace(n, self.limit + 1)
            self.limits = np.empty(self.limit + 1)

    cdef int project(self, double* X, double accuracy) except -1 nogil:
        """From the upper triangle of `spectrum.matrix` to that of X."""
        cdef int warm = 0
        if self.space is not None and self.space.ready():
            if self.refine(accuracy):
                self.space.succeed(self.spectrum, self.rank, min(self.rank + GUARDS, self.limit))
                self.spectrum.assemble(self.rank, &self.weights[0], X)
                return 0
            self.space.fail()
        self.spectrum.find_values(self.n)
        self.cut(&self.spectrum.values[0], self.n)
        if self.rank + GUARDS <= self.limit:
            warm = self.rank + GUARDS
        self.spectrum.find_vectors(max(self.rank, warm))
        if self.space is not None:
            self.space.remember(self.spectrum, warm)
        self.spectrum.assemble(self.rank, &self.weights[0], X)
        return 0

    cdef void cut(self, const double* values, int known) noexcept nogil:
        """Set the level, the rank and the weights."""
        cdef int i, rank = 1
        cdef double total = values[0]
        while rank < known and values[rank] * rank > total - 1:
            total += values[rank]
            rank += 1
        self.rank, self.level = rank, (total - 1) / rank
        for i in range(rank):
            self.weights[i] = max(values[i] - self.level, 0)

    cdef int refine(self, double accuracy) except -1 nogil:
        """Iterate until the pairs that count are accurate and the next is clearly lower."""
        cdef int i, block = self.space.warm + 1
        cdef double* values = &self.space.small.values[0]
        cdef bint met
        self.space.resume(&self.spectrum.matrix[0])
        while self.space.affordable():
            self.space.multiply(&self.spectrum.matrix[0])
            self.space.extract(block)
            self.cut(values, self.space.found)
            if self.rank + GUARDS > self.limit:
                return False
            met = self.rank < self.space.found and self.space.size > block
            for i in range(self.space.found):
                self.limits[i] = max(accuracy, self.level - values[i])
                if i > self.rank:
                    self.limits[i] = INFINITY
                met = met and self.space.norms[i] <= self.limits[i]
            if met:
                return True
            if self.space.size <= block:  # Always take one step, or the start would never move.
                self.limits[:] = 0
            block = max(block, self.rank + GUARDS + 1)
            if self.space.expand(&self.limits[0]) == 0:
                return False
        return False
