from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._gmp cimport limb


cdef class Ring:
    cdef int set_product(self, mpz out, mpz x, mpz y) except -1
    cdef int reduce(self, mpz x) except -1
    cdef int double_lucas(self, mpz a, mpz b, mpz s, mpz t, bint bit, mpz p, mpz q) except -1
    cdef int double_fibonacci(self, mpz a, mpz b, mpz s, mpz t, bint bit, bint odd) except -1
    cdef tuple lucas_pair(self, mpz n, mpz p, mpz q)


cpdef mpz evaluate_mod(constant, terms, int denominator, modulus)
cdef uint64_t word_fibonacci(limb n, uint64_t modulus) noexcept
cdef tuple fibonacci_pair_mod(n, modulus)
cdef uint64_t expected_residue(constant, terms) except? 0
cpdef mpz horadam_mod(n, w0, w1, p, q, modulus)
