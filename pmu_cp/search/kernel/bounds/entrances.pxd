cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack

@cython.final
cdef class Entrances:
    cdef Incidence seers, ways, members, pairs
    cdef int[::1] root, value, claim, below, count, way
    cdef Rng rng
    cdef object poll
    cdef readonly long long work
    cdef Stack buses, sites, open
    cdef Marks inside, done, listed, emitted
    cdef int seen, solved
    @cython.locals(order=Stack, bus=int, i=int, size=int)
    cpdef list violated(self, int[::1] values, int[::1] claims, int margin, int largest)
    @cython.locals(best=int, caution=int, bus=int)
    cdef int _grow(self, int first, int limit, int largest) noexcept
    @cython.locals(best=int, best_score=int, kept=int, i=int, k=int, score=int, seen=int)
    cdef int _next(self, int limit, int caution) noexcept
    @cython.locals(more=int, k=int)
    cdef int _more_seen(self, int bus) noexcept
    @cython.locals(rise=int, k=int)
    cdef int _rise(self, int site) noexcept
    @cython.locals(more=int, k=int)
    cdef int _more_solved(self, int bus) noexcept
    @cython.locals(k=int)
    cdef void _add(self, int bus) noexcept
    @cython.locals(k=int)
    cdef void _clear(self) noexcept
    @cython.locals(k=int, i=int)
    cdef tuple _entrance(self, int size, int[::1] claims)
