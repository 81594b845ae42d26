from dspca._linalg.spectrum cimport Spectrum
from dspca._linalg.subspace cimport Subspace


cdef class Cone:
    cdef int n, rank, limit
    cdef double level
    cdef double[::1] weights, limits
    cdef Spectrum spectrum
    cdef Subspace space

    cdef int project(self, double* X, double accuracy) except -1 nogil
    cdef void cut(self, const double* values, int known) noexcept nogil
    cdef int refine(self, double accuracy) except -1 nogil
