from gmpy2 cimport mpz


cdef list by_lucas_chain(mpz n, seeds, p, q, mpz modulus)
