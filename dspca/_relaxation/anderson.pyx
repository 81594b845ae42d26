"""Anderson acceleration of a fixed-point iteration, point += residual, with a safeguard."""

import numpy as np

from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dposv

from dspca._linalg.blas cimport dot, dot_rows, subtract_rows

cdef enum:
    MEMORY = 10


cdef class Anderson:
    """Mixes the last few images so that the same mix of their residuals is least."""

    def __init__(self, int length):
        self.length = length
        self.residual_steps = np.empty((MEMORY, length))
        self.image_steps = np.empty((MEMORY, length))
        self.products = np.empty((MEMORY, MEMORY))
        self.damping = np.empty(MEMORY)
        self.residual = np.empty(length)
        self.image = np.empty(length)

    cdef void reset(self) noexcept nogil:
        self.stored = 0
        self.primed = self.extrapolated = False

    cdef bint overshot(self, double* point, const double* residual) noexcept nogil:
        """If the last extrapolation raised the residual, go back to the plain step."""
        if not self.extrapolated or dot(self.length, residual, residual) <= self.norm:
            return False
        memcpy(point, &self.image[0], self.length * sizeof(double))
        self.reset()
        return True

    cdef void advance(self, double* point, const double* residual) noexcept nogil:
        cdef int i, j, info, one = 1, length = self.length, slot = self.stored % MEMORY
        cdef int count = min(self.stored + 1, MEMORY)
        cdef double system[MEMORY * MEMORY]
        cdef double mix[MEMORY]
        cdef double ridge = 0
        cdef double* residual_step = &self.residual_steps[slot, 0]
        cdef double* image_step = &self.image_steps[slot, 0]
        for i in range(length):
            point[i] += residual[i]
        if self.primed:
            for i in range(length):
                residual_step[i] = residual[i] - self.residual[i]
                image_step[i] = point[i] - self.image[i]
        memcpy(&self.residual[0], residual, length * sizeof(double))
        memcpy(&self.image[0], point, length * sizeof(double))
        self.norm = dot(length, residual, residual)
        if not self.primed:
            self.primed = True
            return
        self.stored += 1
        dot_rows(count, length, &self.residual_steps[0, 0], residual_step, &self.products[slot, 0])
        self.damping[slot] = self.products[slot, slot] + dot(length, image_step, image_step)
        for i in range(count):
            self.products[i, slot] = self.products[slot, i]
            ridge += 1e-10 * self.damping[i]
        for i in range(count):
            for j in range(count):
                system[i * count + j] = self.products[i, j] + ridge * (i == j)
        dot_rows(count, length, &self.residual_steps[0, 0], residual, mix)
        dposv("L", &count, &one, system, &count, mix, &count, &info)
        self.extrapolated = info == 0
        if self.extrapolated:
            subtract_rows(count, length, mix, &self.image_steps[0, 0], point)
