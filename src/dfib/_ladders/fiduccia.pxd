from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Number, Workspace
from dfib._ladders.quotient_ring cimport QuotientRing


cdef class Climb:
    cdef tuple term
    cdef QuotientRing ring
    cdef mpz n
    cdef list power, terms, folds
    cdef size_t steps
    cdef readonly object bits
    cdef bint light_folds, light_finish

    cdef int start(self) except -1
    cdef bint cancels(self) except -1
    cdef bint fits_kernel(self) except -1
    cdef mpz by_gmp(self)
    cdef Workspace workspace(self, unsigned symbol)
    cdef Number in_workspace(self, Workspace space)


cdef mpz horadam_by_gmp(tuple term)
