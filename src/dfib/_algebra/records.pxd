cimport cython


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Gibonacci:
    cdef readonly object index, g0, g1


@cython.final
@cython.no_gc
cdef class LinearRecurrence:
    cdef readonly tuple signature, initial
    cdef readonly object offset


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Term:
    cdef readonly object index
    cdef readonly tuple signature, initial


@cython.final
@cython.no_gc
@cython.freelist(16)
cdef class Expression:
    cdef readonly object constant, denominator
    cdef readonly tuple gibonaccis, terms


cdef inline Gibonacci new_gibonacci(index, g0, g1):
    """Without the cost of a call."""
    cdef Gibonacci g = Gibonacci.__new__(Gibonacci)
    g.index, g.g0, g.g1 = index, g0, g1
    return g
