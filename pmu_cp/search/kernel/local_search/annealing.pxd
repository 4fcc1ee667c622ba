cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Stack
from pmu_cp.search.kernel.local_search.moves cimport Moves
from pmu_cp.search.kernel.local_search.schedule cimport Schedule

@cython.final
cdef class Annealing:
    cdef Moves moves
    cdef Schedule schedule
    cdef Rng rng
    cdef object poll
    cdef int stages, breaches
    cdef bint carries_over
    cdef long long value, polled
    cdef double lowest
    cdef readonly double[::1] penalty
    cdef long long[::1] budget, luck, excess, owed
    cdef Stack standing
    @cython.locals(started="long long", last="long long", heat=double)
    cpdef void anneal(self, long long work, double hot, double cold, double pace)
    @cython.locals(until="long long", last="long long", best="long long", best_spent="long long",
                   spent="long long", step="long long", pace=double, rise=double)
    cpdef bint settle(self, long long work, long long patience, double heat) except -1
    @cython.locals(purchase=int, channel=int, value="long long", spent="long long")
    cpdef void shed(self)
    cdef bint _stands(self, long long value, int breaches, int mark) except -1
    cdef void _begin(self)
    cdef void _poll(self)
    @cython.locals(gain=double, slack=double)
    cdef void _step(self, double heat)
    cdef void _mend_standing(self)
    @cython.locals(found=int, stage=int, own=int)
    cdef bint _mend_latest(self) except -1
    @cython.locals(spent="long long", rise=double)
    cdef double _overspending(self) noexcept
    cdef void _take(self) noexcept
    @cython.locals(owed="long long")
    cdef bint _is_overspent(self) noexcept
    @cython.locals(spent="long long")
    cdef long long _spent(self) noexcept
    @cython.locals(higher=double)
    cdef void _adapt(self, double rise, double fall) noexcept
