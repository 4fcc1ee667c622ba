cimport cython
from pmu_cp.search.kernel.buffers cimport Marks, Stack
from pmu_cp.search.kernel.observation.coverage cimport Coverage
from pmu_cp.search.kernel.observation.forts cimport FortFinder
from pmu_cp.search.kernel.observation.network cimport Network
from pmu_cp.search.kernel.observation.groups cimport Groups
from pmu_cp.search.kernel.observation.rounds cimport LateFinder

@cython.final
cdef class Audit:
    cdef readonly Coverage coverage
    cdef Network net
    cdef int effort
    cdef long long work
    cdef object poll
    cdef FortFinder finder
    cdef LateFinder late
    cdef Groups groups
    cdef int[::1] wanted
    cdef Marks exposed, spared, explained, visited
    cdef Stack queue
    cdef list found
    cdef set tried
    cpdef list exposed_buses(self)
    @cython.locals(other=int)
    cpdef list missed_forts(self, claimed, int effort)
    cdef void _scan(self)
    cdef void _set_event(self, int event, bint is_on)
    cdef void _explain(self, Stack buses, int event)
    cdef bint _fails(self, int bus) noexcept
    cdef void _find(self, int bus)
    cdef void _record_group(self, Stack group, int event)
    cdef void _record(self, int event)
    cdef void _tick(self, int work)
    @cython.locals(s=int, site=int, mark=int)
    cdef void _lose(self, frozenset lost, list groups, int event)
    @cython.locals(pmus=list)
    cdef list _seeing_pmus(self, int bus)
    @cython.locals(shaken=Stack, is_used=bint, is_earlier=bint)
    cdef list _support(self)
    cdef void _visit(self, int bus) noexcept
