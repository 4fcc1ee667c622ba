cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack
from pmu_cp.search.kernel.observation.coverage cimport Coverage
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Levels:
    cdef Coverage coverage
    cdef Network net
    cdef Incidence neighbours
    cdef int selector
    cdef Rng rng
    cdef int[::1] site, depth
    cdef Marks listed
    cdef Stack near
    cdef readonly list buses
    @cython.locals(bus=int, turn=int, promised="long long", merit="long long")
    cpdef list cover(self, int level, int step)
    cdef void _list(self, int bus) noexcept
    @cython.locals(k=int, seen="long long", here="long long", ahead="long long",
                   children="long long", peers="long long", leaf="long long")
    cdef long long _merit(self, int bus, int level, int step) noexcept
    @cython.locals(head=int)
    cdef void _measure_from(self, int root) noexcept
