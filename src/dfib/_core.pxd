from gmpy2 cimport mpz

from dfib._arithmetic.kernel cimport Number, Workspace


cdef Number numerator_in(Workspace space, constant, terms)
cpdef mpz evaluate(constant, terms, int denominator)
cdef tuple large_pair(k)
