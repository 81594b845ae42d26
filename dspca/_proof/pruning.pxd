from dspca._proof.node cimport Node, Space


cdef void shrink_to_core(Space* space, Node* node) noexcept nogil
cdef bint is_bounded(Space* space, Node* node, int sweeps, double* estimate) noexcept nogil
cdef double bound_despite_ties(Space* space, Node* node, double* u, double near) noexcept nogil
