cimport cython
from pmu_cp.search.kernel.local_search.choices cimport Choices
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack
from pmu_cp.search.kernel.local_search.row_scores cimport RowScores
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Annealing:
    cdef Choices choices
    cdef RowScores scores
    cdef Network net
    cdef Incidence neighbours
    cdef Rng rng
    cdef object poll
    cdef long long budget
    cdef readonly long long value
    cdef bint pairs
    cdef int soft_broken
    cdef long long[::1] luck
    cdef int[::1] faults, position
    cdef Stack staked, first, last, taken, move, unkept
    cdef Marks is_unkept
    cpdef void stake(self, int row, buses)
    cpdef list claimed(self)
    @cython.locals(best="long long", best_spent="long long", value="long long", spent="long long",
                   step="long long", excess="long long", breaches=int, is_better=bint,
                   heat=double, slack=double, lowest_price=double)
    cpdef bint anneal(self, long long work, double hot, double cold, double price) except -1
    @cython.locals(old=int, twice=bint)
    cdef void _propose(self) noexcept
    cdef int _near(self, int option) noexcept
    cdef int _any(self, Incidence lists, int i, int otherwise) noexcept
    cdef void _take(self, int option) noexcept
    cdef void _change(self, int option) noexcept
    cdef void _undo(self) noexcept
    cdef void _flip(self, int option) noexcept
    cdef void _count_row(self, int row, int change) noexcept
    cdef void _count_bus(self, int bus, int change) noexcept
    cdef void _show(self)
    cdef int _breaches_rows(self) noexcept
    cdef int _breaches(self) noexcept
    cdef void _recount(self) noexcept
    cdef void _pad(self, int rows) noexcept
    cdef void _keep(self) noexcept
    cdef void _return_to_kept(self)
