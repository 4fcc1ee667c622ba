cimport cython
from pmu_cp.search.kernel.buffers cimport Marks, Stack

@cython.final
cdef class RowStore:
    cdef readonly int row_count, variable_count
    cdef Stack start, literal, row, previous, latest
    cdef long long[::1] weight, need, cost
    cpdef void add_variable(self, long long cost)
    @cython.locals(given=int, code=int)
    cpdef void add_row(self, literals, long long need, weights)
    cpdef void retire(self, int row)
    cpdef list violated(self, int[::1] values)
    @cython.locals(total="long long")
    cpdef long long objective(self, int[::1] values) noexcept
    @cython.locals(rise="long long")
    cpdef list blend(self, int[::1] old, int[::1] fresh)
    cpdef list hinging(self, int[::1] old, int[::1] fresh)
    cdef void _find_hinges(
        self, int variable, int[::1] old, int[::1] fresh, Marks crossed, Stack hinges
    ) noexcept
    @cython.locals(need="long long")
    cdef tuple _changed_part(self, int row, int[::1] old, int[::1] fresh)
    @cython.locals(total="long long")
    cdef bint _holds(self, int row, int[::1] one, int[::1] two) noexcept
    @cython.locals(inside="int[::1]", first=int, length=int)
    cpdef windows(self, rows, int size, int longest)
    cdef bint _lies_inside(self, int row, int[::1] inside) noexcept
    cdef void _spread(self, int row, Marks reached, Stack queue) noexcept

@cython.locals(wider="long long[::1]")
cdef long long[::1] _doubled(long long[::1] values)
