from gmpy2 cimport mpz

from dfib._algebra.records cimport Expression
from dfib._ladders.cost cimport cost


cdef tuple numerator_of(Expression x, cost c, unsigned symbol)
cpdef mpz evaluate(Expression x)
cdef bint is_shorter(Expression x, modulus) except -1
cpdef mpz residue(Expression x, modulus)
cdef mpz value_if_short(Expression x, double bits)
cdef tuple large_pair(k)
cdef bint can_be_lean(Expression x) except -1
