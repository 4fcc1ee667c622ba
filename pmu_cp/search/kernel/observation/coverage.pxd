cimport cython
from pmu_cp.search.kernel.buffers cimport Marks, Stack
from pmu_cp.search.kernel.observation.darkset cimport DarkSet
from pmu_cp.search.kernel.observation.network cimport Network
from pmu_cp.search.kernel.observation.rounds cimport Rounds

@cython.final
cdef class Coverage:
    cdef readonly Network net
    cdef readonly int[::1] chosen, seen, unobserved, solved_by
    cdef int[::1] unsolved, count, solves
    cdef Stack queue, touched, trail
    cdef readonly Stack flipped, shaken
    cdef Marks visited, crossed
    cdef DarkSet region
    cdef Rounds rounds
    cdef readonly long long weight
    cdef readonly int missing
    cdef bint is_joint, is_limited, keeps_trail
    cpdef void add(self, int site)
    cpdef void remove(self, int site)
    @cython.locals(wanted="int[::1]", site=int)
    cpdef void assign(self, sites)
    cpdef list sites(self)
    cpdef void put(self, int site, int state) noexcept
    cpdef void set_event(self, int event, bint is_out)
    @cython.locals(state=int)
    cpdef void update(self)
    cdef void rewind(self, int size) noexcept
    cdef void _recount(self, int equation) noexcept
    cdef void _sight(self, int bus, int change) noexcept
    cdef void _forget_reason(self, int bus) noexcept
    cdef void _change_reason(self, int bus, int equation) noexcept
    cdef void _set_reason(self, int bus, int equation) noexcept
    cdef void _solve(self, int bus) noexcept
    cdef void _retract(self, int first) noexcept
    cdef void _solve_jointly(self)
