from gmpy2 cimport mpz
from libc.stdint cimport uint64_t


cdef tuple pair_by_gmp(uint64_t k)
cdef mpz small_fibonacci(uint64_t n)
cdef mpz small_lucas(uint64_t n)
cdef mpz lucas_by_gmp(uint64_t n)
cdef mpz evaluate_by_gmp(constant, gibonaccis, denominator)
cdef mpz gibonacci_by_gmp(uint64_t k, mpz g0, mpz g1)
