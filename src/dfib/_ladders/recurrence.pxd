from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._ladders.ladder cimport Ladder


cdef class Plan:
    cdef Term term
    cdef object constant, denominator
    cdef list ladders

    cpdef Ladder only_ladder(self)
    cdef expected_residue(self)
    cdef mpz value(self)


cpdef mpz term_value(Term term)
cpdef mpz term_residue(Term term, modulus)
