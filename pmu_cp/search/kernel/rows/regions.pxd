cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack

@cython.final
cdef class Regions:
    cdef int count, limit, longest
    cdef int[::1] parent, size, following, last, joined_at
    cdef readonly int steps
    cdef long long[::1] score
    cdef Incidence pins, cut
    cdef Marks met, merged
    cdef Stack near, turns
    @cython.locals(variable=int, first=int)
    cpdef tuple in_order(self)
    cpdef void grow(self, int limit)
    cpdef int of(self, int variable) noexcept
    cpdef int of_row(self, int row) noexcept
    cdef void _contract(self)
    cdef void _join_best(self, int region) noexcept
