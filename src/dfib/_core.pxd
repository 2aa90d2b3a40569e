from gmpy2 cimport mpz

from dfib._algebra.records cimport Expression
from dfib._arithmetic.kernel cimport Expectation, Number, Workspace


cdef Expectation expectation_for(Expression x) except *
cdef Number numerator_in(Workspace space, Expression x)
cpdef mpz evaluate(Expression x)
cdef bint is_shorter(Expression x, modulus) except -1
cpdef mpz residue(Expression x, modulus)
cdef mpz value_if_short(Expression x, double bits)
cdef tuple large_pair(k)
cdef bint can_be_lean(Expression x) except -1
