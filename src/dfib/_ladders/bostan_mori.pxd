from gmpy2 cimport mpz


cdef mpz term_mod(tuple term, modulus)
