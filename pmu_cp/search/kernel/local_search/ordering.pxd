cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Stack
from pmu_cp.search.kernel.local_search.sources cimport Sources
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Ordering:
    cdef Sources sources
    cdef Network net
    cdef Rng rng
    cdef Incidence members, equations
    cdef object poll
    cdef int[::1] solved_by, solves, dark, is_observed, kept
    cdef long long[::1] time, former, luck
    cdef Stack queue, ousted, reasons, postponed
    cdef int step, most_postponed
    cdef long long end
    cdef readonly long long best, work
    @cython.locals(bus=int, equation=int, is_missed=bint)
    cpdef bint load(self, chosen) except -1
    cpdef list kept_sites(self)
    @cython.locals(started="long long", polled="long long", heat=double, bus=int)
    cpdef anneal(self, long long work, double hot, double cold, double toll)
    cdef void _keep(self) noexcept
    cdef void _observe(self, int bus, int equation) noexcept
    @cython.locals(head=int)
    cdef void _propagate(self) noexcept
    cdef void _drift(self, int bus) noexcept
    cdef void _set_time(self, int bus, long long low, long long high) noexcept
    @cython.locals(low="long long", high="long long", spent="long long", slack=double)
    cdef void _try(self, int bus, double heat, double toll) noexcept
    cdef bint _exchange(self, int bus, int equation) noexcept
    cdef void _give(self, int bus, int equation) noexcept
    @cython.locals(latest="long long")
    cdef long long _after(self, int equation, long long limit) noexcept
    @cython.locals(earliest="long long")
    cdef long long _before(self, int bus, int equation, long long limit) noexcept
    @cython.locals(time="long long")
    cdef bint _postpone(self, int bus, long long limit, int equation) noexcept
