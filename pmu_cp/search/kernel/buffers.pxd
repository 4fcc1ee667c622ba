cimport cython

@cython.final
cdef class Stack:
    cdef int[::1] item
    cdef public int size
    cdef int room
    cpdef void push(self, int value) noexcept
    cpdef int pop(self) noexcept
    cpdef list to_list(self)
    @cython.locals(wider="int[::1]")
    cdef void _grow(self) noexcept

@cython.final
cdef class Marks:
    cdef long long[::1] stamp
    cdef long long now
    cpdef void clear(self) noexcept
    cpdef bint has(self, int value) noexcept
    cpdef bint add(self, int value) noexcept

@cython.final
cdef class Incidence:
    cdef readonly int count
    cdef int[::1] start, end, item
    @cython.locals(other=Incidence)
    cpdef Incidence transposed(self, int count)
    cpdef list to_list(self, int i)
    cdef void hide(self, int i, int value) noexcept
    cdef void reveal(self, int i) noexcept

@cython.final
cdef class Rng:
    cdef long long state
    cpdef int below(self, int limit) noexcept
    cpdef void shuffle(self, Stack stack) noexcept
