from dspca._linalg.spectrum cimport Spectrum


cdef class Bracket:
    cdef int n
    cdef const double[:, ::1] A
    cdef double k, relative, absolute, cutoff
    cdef double objective, bound, rho
    cdef double[:, ::1] X, U, trial
    cdef double[::1] x, signs
    cdef unsigned char[::1] keep
    cdef int[::1] support
    cdef Spectrum spectrum

    cdef double allowed(self) noexcept nogil
    cdef bint closed(self) noexcept nogil
    cdef int offer_dual(self, const double[:, ::1] U, double rho, bint exact) except -1 nogil
    cdef void offer_primal(
        self, const double[:, ::1] X, const unsigned char* keep, double floor
    ) noexcept nogil
    cdef int offer_interior(self, const double[:, ::1] X, bint final) except -1 nogil
    cdef double floor(self, bint final) noexcept nogil
    cdef int offer_rank_one(self, const double* guess, double floor) except -1 nogil
    cdef double fit_signs(self, int size, double rho) except -1 nogil
    cdef double fit_budget(self, int size, double rho) except -1 nogil
