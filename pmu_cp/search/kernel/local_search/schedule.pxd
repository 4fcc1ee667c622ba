cimport cython
from pmu_cp.search.kernel.buffers cimport Incidence, Marks, Stack
from pmu_cp.search.kernel.observation.coverage cimport Coverage
from pmu_cp.search.kernel.observation.network cimport Network

@cython.final
cdef class Schedule:
    cdef readonly Network net
    cdef readonly int stages, breaches
    cdef readonly long long value
    cdef public long long work
    cdef list coverages
    cdef Incidence channels
    cdef long long[::1] price, visit_cost, spent
    cdef int[::1] visit, first_price, due, faults, position, visitors, since, held, is_changed
    cdef int[::1] entry, first_entry
    cdef readonly Stack taken
    cdef Stack stale, wiring, journal, troubles
    cdef Stack literal, first_literal, staked, first_staked, row_due, slack, counts_pmus
    cdef Marks counted
    @cython.locals(site=int)
    cpdef void load(self, purchases)
    cpdef list purchases(self)
    cpdef list claimed(self, int stage)
    @cython.locals(need=int, slack=int, literal=int)
    cpdef void add_rows(self, rows)
    cdef inline int most_wired(self, int pmu) noexcept
    cdef void recall(self, int purchase) noexcept
    cdef void buy(self, int purchase) noexcept
    cdef void cancel(self, int purchase) noexcept
    cdef void undo(self, int mark) noexcept
    @cython.locals(coverage=Coverage, site=int, stage=int, change=int)
    cdef void show(self)
    @cython.locals(coverage=Coverage)
    cdef bint is_trouble(self, int trouble) noexcept
    cdef void list_troubles(self, Stack found) noexcept
    cdef void _cancel_all(self) noexcept
    cdef void _buy(self, int purchase) noexcept
    cdef void _cancel(self, int purchase) noexcept
    cdef void _count(self, int purchase, int change) noexcept
    @cython.locals(end=int, stage=int)
    cdef void _hold(self, int site, int first, int change) noexcept
    @cython.locals(index=int, lower=int)
    cdef inline void _shift(self, int row, int stage, int change) noexcept
    cdef inline void _fault(self, int bus, int stage, int change) noexcept
    cdef void _index_rows(self)
