cimport cython
from pmu_cp.search.kernel.buffers cimport Incidence, Marks, Rng, Stack
from pmu_cp.search.kernel.local_search.schedule cimport Schedule
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Moves:
    cdef Schedule schedule
    cdef Network net
    cdef int stages
    cdef Incidence neighbours
    cdef int[::1] before, after, installed
    cdef bint pooled, pairs
    cdef Rng rng
    cdef Marks seen
    cdef Stack spare
    @cython.locals(twice=bint, other=int, stage=int, pmu=int)
    cdef void propose(self)
    @cython.locals(bus=int, site=int)
    cdef void mend(self, int trouble)
    cdef void unwire(self, int purchase, int channel) noexcept
    @cython.locals(other=int)
    cdef void _add(self, int site, int stage, bint twice)
    cdef void _provide(self, int site, int stage)
    @cython.locals(is_alike=bint, is_repeatable=bint)
    cdef void _place(self, int pmu, int stage, int channel)
    @cython.locals(other=int, target=int, is_together=bint)
    cdef void _reschedule(self, int purchase, bint twice) noexcept
    cdef void _move(self, int purchase, int stage) noexcept
    cdef void _change_channel(self, int purchase)
    @cython.locals(wanted=int, best=int, best_score=int, score=int, is_free=bint)
    cdef void _wire(self, int purchase, int channel)
    @cython.locals(worth=int, times=int, stays_dark=bint)
    cdef int _worth(self, int channel, int stage) noexcept
    cdef void _see(self, int site) noexcept
    @cython.locals(purchase=int)
    cdef int _first_purchase(self, int pmu) noexcept
    cdef int _purchase_near(self, int pmu) noexcept
    @cython.locals(is_later=bint)
    cdef int _next_to(self, int stage) noexcept
    cdef int _anywhere(self) noexcept
    cdef int _near(self, int pmu) noexcept
    cdef int _any(self, Incidence lists, int i, int otherwise) noexcept
