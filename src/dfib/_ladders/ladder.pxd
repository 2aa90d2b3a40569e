from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._arithmetic.kernel cimport Number, Workspace


cdef class Ladder:
    cdef Term term
    cdef readonly object bits

    cdef bint fits_kernel(self) except -1
    cdef bint is_large(self) except -1
    cdef Workspace workspace(self, unsigned symbol)
    cdef Number in_workspace(self, Workspace space)
    cpdef mpz value(self)
