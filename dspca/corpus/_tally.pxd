cdef class Tally:
    cdef int weighting
    cdef double[::1] logarithms

    cdef double weigh(self, double count) noexcept nogil
    cdef void add(self, Py_ssize_t size, const int* words, const double* counts) noexcept nogil
