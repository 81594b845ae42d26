cdef class Anderson:
    cdef int length, stored
    cdef bint primed, extrapolated
    cdef double norm
    cdef double[:, ::1] residual_steps, image_steps, products
    cdef double[::1] residual, image, damping

    cdef void reset(self) noexcept nogil
    cdef bint overshot(self, double* point, const double* residual) noexcept nogil
    cdef void advance(self, double* point, const double* residual) noexcept nogil
