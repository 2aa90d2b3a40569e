from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Number, Workspace


cdef Number numerator_in(Workspace space, constant, terms)
cpdef mpz evaluate(constant, terms, denominator)
cdef bint is_shorter(constant, terms, modulus) except -1
cpdef mpz residue(tuple expression, modulus)
cdef tuple large_pair(k)
cdef bint can_be_lean(constant, terms) except -1
