# The largest values seen so far, in a heap with the least of them first.

cdef inline void replace_least(double* heap, Py_ssize_t size, double value) noexcept nogil:
    cdef Py_ssize_t place = 0, child = 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = value
