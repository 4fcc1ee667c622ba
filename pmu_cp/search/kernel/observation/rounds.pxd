cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Marks, Stack
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Rounds:
    cdef Network net
    cdef int[::1] seen, level, before
    cdef int dark, deepest
    cdef Marks inside, spread
    @cython.locals(differs=bint, done=int)
    cdef void update(self, Stack region) noexcept
    cdef void _reopen_around(self, int bus, int done, Stack region) noexcept

@cython.final
cdef class LateFinder:
    cdef Rounds rounds
    cdef Network net
    cdef Rng rng
    cdef Stack buses, sites, given_up
    cdef Marks listed
    cdef int[::1] late, level
    @cython.locals(head=int)
    cdef void find(self, int first, bint whole) noexcept
    cdef void _take(self, int bus, int late) noexcept
    @cython.locals(late=int, best=int, best_score=int, score=int, is_blocked=bint, k=int)
    cdef void _block_equations(self, int bus) noexcept
    @cython.locals(count=int)
    cdef int _burden(self, int bus, int late) noexcept
    cdef void _try_to_spare(self, int site, int first) noexcept
    @cython.locals(dark=int, done=int, has_changed=bint)
    cdef bint _stays_dark(self, int first) noexcept
    cdef void _list_seers(self) noexcept

@cython.locals(j=int, end=int)
cdef bint follows(Network net, int[::1] level, int bus, int done) noexcept
