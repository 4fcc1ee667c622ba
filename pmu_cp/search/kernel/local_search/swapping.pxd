cimport cython
from pmu_cp.search.kernel.buffers cimport Rng, Incidence, Marks, Stack
from pmu_cp.search.kernel.local_search.row_scores cimport RowScores
from pmu_cp.search.kernel.observation.darkset cimport DarkSet
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Swapping:
    cdef Network net
    cdef Rng rng
    cdef object poll
    cdef DarkSet dark
    cdef RowScores scores
    cdef Stack chosen, candidates, row
    cdef Incidence seers
    cdef Marks listed
    cdef long long[::1] luck
    cdef int[::1] seen
    cdef int left
    cdef readonly list best
    @cython.locals(goal=int)
    cpdef bint search(self, long long until) except -1
    @cython.locals(is_full=bint, is_needed=bint)
    cdef _swap(self, int old, int goal)
    cdef bint _add_best(self, int tries) except -1
    @cython.locals(best=int, i=int)
    cdef int _best(self, int tries, int barred) except -2
    cdef bint _learn(self) except -1
    cdef _show(self, int site)
    cdef _close(self)
    cdef void _list_seers(self) noexcept
    cdef void _list_menders(self, int old) noexcept
    @cython.locals(i=int)
    cdef void _flip(self, int site) noexcept
    cdef void _count(self, int site, int change) noexcept
