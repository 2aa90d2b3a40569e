from gmpy2 cimport mpz
from libc.stdint cimport uint64_t


cdef mpz product_in_thirds(list factors)
cdef mpz product_from_quarter(list pair, uint64_t j, g0, g1)
cdef int add_multiple(mpz total, c, mpz x) except -1
