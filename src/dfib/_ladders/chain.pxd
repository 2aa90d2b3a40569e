from gmpy2 cimport mpz


cdef list by_chain(mpz n, seeds, p, q, mpz modulus)
