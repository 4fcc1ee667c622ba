cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Marks, Stack
from pmu_cp.search.kernel.observation.coverage cimport Coverage
from pmu_cp.search.kernel.observation.darkset cimport DarkSet
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class FortFinder:
    cdef Coverage coverage
    cdef Network net
    cdef object poll
    cdef Rng rng
    cdef DarkSet fort
    cdef Stack open, buses, sites
    cdef Marks listed, explained
    cdef int spent
    cdef long long work
    cdef void _tick(self)
    @cython.locals(site=int, bus=int, is_missed=bint)
    cpdef list behind(self, sites, int most)
    cdef bint compact
    cdef int _new_seers(self, int bus) noexcept
    cdef int _add_layer(self, int head) noexcept
    cdef void find(self, int bus)
    cdef void _grow(self)
    @cython.locals(change=int)
    cdef int _openings(self, int bus) noexcept
    cdef void _take(self, int bus) noexcept
    cdef void _widen(self, int first)
    @cython.locals(left=int, batch=int, i=int, site=int)
    cdef void _shrink(self, int first)
    cdef bint _holds_required(self) noexcept
    cdef void _list_seers(self) noexcept
