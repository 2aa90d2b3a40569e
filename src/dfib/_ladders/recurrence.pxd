from gmpy2 cimport mpz


cdef tuple planned(tuple term)
cdef mpz value_from_plan(tuple term, constant, list climbs, denominator)
cdef check_value(tuple term)
cpdef mpz term_value(tuple term)
cpdef mpz term_residue(tuple term, modulus)
