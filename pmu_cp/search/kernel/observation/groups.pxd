cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack
from pmu_cp.search.kernel.observation.coverage cimport Coverage

@cython.final
cdef class Groups:
    cdef Coverage coverage
    cdef int largest
    cdef Incidence links, lost_links
    cdef Rng rng
    cdef Stack buses, border
    cdef Marks reached
    cdef int[::1] steps
    @cython.locals(k=int)
    cdef void set_event(self, int event, bint is_on) noexcept
    cdef bint gather(self, int first) noexcept
    @cython.locals(head=int)
    cdef void surround(self, Stack given) noexcept
