from gmpy2 cimport mpz

from dfib._algebra.records cimport Term


cdef mpz term_mod(Term term, modulus)
