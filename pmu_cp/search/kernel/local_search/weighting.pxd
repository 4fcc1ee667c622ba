cimport cython
from pmu_cp.search.kernel.local_search.choices cimport Choices
from pmu_cp.search.kernel.buffers cimport Rng, Marks, Stack
from pmu_cp.search.kernel.local_search.row_scores cimport RowScores

@cython.final
cdef class Weighting:
    cdef Choices choices
    cdef RowScores scores
    cdef Rng rng
    cdef object poll
    cdef long long polled, step
    cdef long long[::1] flipped_at
    cdef int[::1] position
    cdef Stack window, taken, seeds, heavy
    cdef Marks inside, visited
    @cython.locals(fewest=int, waited=int, is_stuck=bint)
    cpdef bint repair(self, int need, int patience) except -1
    cpdef void start_sweep(self)
    cpdef bint sweep(self, int size, double effort, bint drift, long long until) except -1
    @cython.locals(head=int, code=int)
    cdef void _open_window(self, int seed, int size) noexcept
    @cython.locals(is_due=bint)
    cdef void _search(self, long long steps, bint drift)
    @cython.locals(best=int, option=int, merit=double, best_merit=double)
    cdef int _best_repair(self, int row) noexcept
    @cython.locals(best=int, position=int, count=int, merit=double, best_merit=double)
    cdef int _least_missed(self) noexcept
    cdef inline bint _wins_tie(self, int option, int rival, double merit, double rival_merit) noexcept
    cdef int _any_repair(self, int row) noexcept
    cdef void _flip(self, int option) noexcept
    cdef void _list(self, int option) noexcept
    cdef void _weigh(self, int row) noexcept
    cdef void _forget_weights(self) noexcept
    cdef void _tick(self)
    @cython.locals(option=int)
    cdef bint _verify(self) except -1
