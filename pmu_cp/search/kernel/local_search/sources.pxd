cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Stack
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Sources:
    cdef Network net
    cdef Rng rng
    cdef long long[::1] cost
    cdef readonly long long spent
    cdef int[::1] chosen, is_source, seen, witness, needed, is_given
    cdef Incidence seers
    cdef Stack flips
    cdef void _give(self, int site) noexcept
    cdef void mark(self, int bus, int state) noexcept
    @cython.locals(best=int, k=int, merit=double, best_merit=double)
    cdef bint cover(self, int bus) noexcept
    @cython.locals(k=int)
    cdef void shed(self, int bus) noexcept
    @cython.locals(k=int)
    cdef void move_on(self, int bus) noexcept
    cdef void flip(self, int site) noexcept
    cdef void begin(self) noexcept
    cdef void undo(self) noexcept
    @cython.locals(k=int, price=double, merit=double)
    cdef double _merit(self, int site) noexcept
    @cython.locals(k=int, change=int)
    cdef void _toggle(self, int site) noexcept
