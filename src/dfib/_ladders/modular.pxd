from gmpy2 cimport mpz
from libc.stdint cimport uint64_t


cdef mpz evaluate_mod(constant, terms, denominator, modulus)
cdef uint64_t word_fibonacci(uint64_t n, uint64_t modulus) noexcept
cdef tuple fibonacci_pair_mod(k, modulus)
cdef uint64_t expected_residue(constant, terms) except? 0
cdef mpz horadam_mod(n, w0, w1, p, q, modulus)
