from gmpy2 cimport mpz

cdef enum:
    OBJECT_BYTES = 112  # for an mpz in a list, besides its limbs

cdef size_t most_limbs(list coefficients) noexcept
cdef size_t most_bits(list coefficients) noexcept
cpdef list as_mpzs(values)
cdef int add_product(mpz total, mpz x, mpz y) except -1
cpdef list product(list a, list b, size_t first, size_t end)
