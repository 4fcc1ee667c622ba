cimport cython
from pmu_cp.search.kernel.rows.store cimport RowStore

@cython.final
cdef class Slack:
    cdef RowStore store
    cdef int[::1] value
    cdef readonly long long[::1] of
    @cython.locals(negated=int, sign=int)
    cpdef void put(self, int variable, int state)
    cpdef list broken(self)
    cpdef list broken_by(self, int variable)
    cpdef list repairs(self, int row, int most)
