from dspca._linalg.spectrum cimport Spectrum


cdef class Subspace:
    cdef int n, size, known, found
    cdef int warm, wait, patience, products, calls
    cdef double[:, ::1] basis, images, projected, ritz, residuals
    cdef double[::1] norms, overlap, noise
    cdef Spectrum small

    cdef void add(self, const double* direction) noexcept nogil
    cdef void multiply(self, const double* M) noexcept nogil
    cdef int extract(self, int block) except -1 nogil
    cdef int expand(self, const double* limits) noexcept nogil
    cdef void restart(self, int keep) noexcept nogil

    cdef void remember(self, Spectrum spectrum, int count) noexcept nogil
    cdef bint ready(self) noexcept nogil
    cdef void resume(self, double* M) noexcept nogil
    cdef bint affordable(self) noexcept nogil
    cdef void succeed(self, Spectrum spectrum, int count, int carry) noexcept nogil
    cdef void fail(self) noexcept nogil
