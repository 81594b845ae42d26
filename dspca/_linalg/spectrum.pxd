cdef class Spectrum:
    cdef int n
    cdef double[::1] matrix, values, vectors
    cdef double[::1] diagonal, offdiagonal, reflectors, work
    cdef int[::1] integers

    cdef int decompose(self, int n) except -1 nogil
    cdef int find_values(self, int n) except -1 nogil
    cdef int find_vectors(self, int count) except -1 nogil
    cdef bint inverse_iteration(self, int count) noexcept nogil
    cdef void reverse(self, const double* rising, int count) noexcept nogil
    cdef void assemble(self, int count, const double* weights, double* out) noexcept nogil
    cdef double ceiling(self) noexcept nogil
    cdef double quick_ceiling(self, int n, double tolerance, long long* work) except? -1 nogil


cdef bint is_below(int n, double* M, double bound) noexcept nogil
