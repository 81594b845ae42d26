from dspca._linalg.spectrum cimport Spectrum


cdef class Exponential:
    cdef int n
    cdef double mu, top, doubt, percent
    cdef double[::1] weights
    cdef Spectrum spectrum

    cdef int evaluate(self, double* X, bint confirm) except -1 nogil
    cdef int weigh(self, const double* values, int count) noexcept nogil
