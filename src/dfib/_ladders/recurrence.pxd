from gmpy2 cimport mpz


cdef tuple planned(tuple member)
cdef mpz finished(tuple member, constant, list climbs, denominator)
cdef check_value(tuple member)
cpdef mpz member_value(tuple member)
cpdef mpz member_residue(tuple member, modulus)
