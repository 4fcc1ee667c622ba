cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Marks, Stack
from pmu_cp.search.kernel.observation.darkset cimport DarkSet
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class LightForts:
    cdef Network net
    cdef Rng rng
    cdef object poll
    cdef readonly long long work
    cdef DarkSet room, fort
    cdef int[::1] value
    cdef Stack open, sites
    cdef Marks listed, explained
    cdef int load
    @cython.locals(seeds=Stack, bus=int, i=int, until="long long")
    cpdef list missed(self, int[::1] values, int threshold, int[::1] claims, long long work)
    @cython.locals(bus=int, k=int, is_seen=int)
    cdef void _darken(self, int threshold)
    @cython.locals(head=int)
    cdef bint _grow(self, int first, int heaviest)
    @cython.locals(best=int, k=int, i=int)
    cdef void _shield(self, int bus) noexcept
    @cython.locals(least=int, k=int)
    cdef int _lightest(self, int equation, int best) noexcept
    @cython.locals(weight=int, k=int)
    cdef int _weight(self, int bus) noexcept
    cdef void _take(self, int bus) noexcept
    cdef void _list(self, int bus) noexcept
    cdef void _list_seers(self) noexcept
    @cython.locals(top=int, i=int, k=int)
    cdef void _shrink(self, int first)
    @cython.locals(i=int)
    cdef bint _holds_required(self, DarkSet buses) noexcept
    cdef tuple _record(self)
