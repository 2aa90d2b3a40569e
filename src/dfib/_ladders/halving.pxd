from gmpy2 cimport mpz


cdef mpz member_mod(tuple member, modulus)
