from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc
from libc.string cimport memcpy

from dfib._arithmetic.gmp cimport limb, limbs_of, mpz_with_room

cdef enum:
    TABLE_LIMBS = 4
    TABLE_END = 369  # L(368) is the last Lucas number that fits in them

cdef limb fibonacci_table[TABLE_END][TABLE_LIMBS]
cdef limb lucas_table[TABLE_END][TABLE_LIMBS]

cdef tuple pair_by_gmp(uint64_t k)
cdef mpz doubled_fibonacci(uint64_t n)
cdef mpz doubled_lucas(uint64_t n)
cdef mpz lucas_by_gmp(uint64_t n)
cdef mpz evaluate_by_gmp(constant, gibonaccis, denominator)
cdef mpz gibonacci_by_gmp(uint64_t k, mpz g0, mpz g1)


cdef inline size_t from_table(limb *out, const limb *entry) noexcept:
    """Returns its size."""
    memcpy(out, entry, TABLE_LIMBS * sizeof(limb))
    return 4 if entry[3] else 3 if entry[2] else 2 if entry[1] else entry[0] != 0


cdef inline mpz table_value(const limb *entry):
    cdef mpz x = mpz_with_room(TABLE_LIMBS, malloc)
    x.z._mp_size = <int>from_table(limbs_of(x), entry)
    return x


cdef inline mpz small_fibonacci(uint64_t n):
    """Below kernel_bits(), as is the next."""
    return table_value(fibonacci_table[n]) if n < TABLE_END else doubled_fibonacci(n)


cdef inline mpz small_lucas(uint64_t n):
    return table_value(lucas_table[n]) if n < TABLE_END else doubled_lucas(n)
