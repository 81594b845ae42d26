cdef class Tally:
    cdef void add(self, Py_ssize_t size, const int* words, const double* counts) noexcept nogil


cdef inline int small_count(double count, int limit) noexcept nogil:
    """The count if it is a whole number under `limit`, and otherwise `limit`."""
    cdef int whole = <int>count if count < limit else limit
    return whole if whole == count else limit
