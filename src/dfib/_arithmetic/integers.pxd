from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

cdef enum:
    GMP_PEAK = 5  # the memory to secure for one of GMP's products, as a multiple of its size
    BRIEF_LIMBS = 512  # a shorter product needs neither the kernel nor a guard
    BARRETT_BITS = 1 << 16  # from here a divisor is replaced by its reciprocal

cdef bint suits_kernel(size_t limbs) except -1
cdef uint64_t check_residue(mpz x) except? 0
cpdef add(x, y)
cpdef mpz multiply(x, y)
cpdef mpz multiply_evenly(x, y)
cdef mpz reciprocal_of(mpz m)
cpdef mpz power(base, exponent)
cpdef tuple divide(x, y)
cpdef mpz least_residue(value, modulus)
