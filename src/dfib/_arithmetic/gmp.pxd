from cpython.long cimport PyLong_AsLongLongAndOverflow
from gmpy2 cimport mpz, mpz_ptr, mpz_srcptr
from libc.stdint cimport int64_t, uint64_t

from dfib._arithmetic.word cimport leading_zeros, word_modulus

cdef extern from "_arithmetic/gmp_table.h" nogil:
    ctypedef unsigned long limb "mp_limb_t"

    ctypedef struct gmp_table:
        void (*mp_get_memory_functions)(void *(**)(size_t), void *, void *)
        limb (*mpn_add_1)(limb *, const limb *, long, limb) nogil
        limb (*mpn_add_n)(limb *, const limb *, const limb *, long) nogil
        void (*mpn_com)(limb *, const limb *, long) nogil
        limb (*mpn_lshift)(limb *, const limb *, long, unsigned) nogil
        void (*mpn_mul_n)(limb *, const limb *, const limb *, long) nogil
        void (*mpn_sqr)(limb *, const limb *, long) nogil
        limb (*mpn_sub_1)(limb *, const limb *, long, limb) nogil
        limb (*mpn_sub_n)(limb *, const limb *, const limb *, long) nogil
        void (*mpn_tdiv_qr)(limb *, limb *, long, const limb *, long, const limb *, long) nogil
        void (*mpz_add)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_addmul)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_divexact)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_divexact_ui)(mpz_ptr, mpz_srcptr, unsigned long)
        unsigned long (*mpz_fdiv_ui)(mpz_srcptr, unsigned long)
        int (*mpz_invert)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_lcm)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_mod)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_mul)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_mul_2exp)(mpz_ptr, mpz_srcptr, unsigned long)
        void (*mpz_realloc2)(mpz_ptr, unsigned long)
        void (*mpz_set_si)(mpz_ptr, long)
        void (*mpz_set_ui)(mpz_ptr, unsigned long)
        void (*mpz_sub)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_swap)(mpz_ptr, mpz_ptr)

    const char *fill_gmp_table(gmp_table *, void *library)

cdef gmp_table gmp

cdef mpz new_mpz()
cdef mpz mpz_with_room(size_t count, void *(*allocate)(size_t) noexcept nogil)
cdef mpz mpz_of_word(uint64_t word)
cdef mpz as_mpz(value)

cpdef int require_holdable(bits) except -1
cpdef int require_memory(double needed) except -1
cpdef int secure_for_gmp(double needed) except -1
cpdef int secure_copies(int copies, values) except -1


cdef inline int64_t natural_word(value) except? -1:
    """The value, if it is an int in [0, 2^63); otherwise a negative number."""
    cdef int overflow
    return PyLong_AsLongLongAndOverflow(value, &overflow) if type(value) is int else -1


cdef inline limb *limbs_of(mpz x) noexcept:
    return <limb *>x.z._mp_d


cdef inline size_t limb_count(mpz x) noexcept:
    return abs(x.z._mp_size)


cdef inline void set_limb_count(mpz x, size_t count, bint negative) noexcept:
    while count > 0 and limbs_of(x)[count - 1] == 0:
        count -= 1
    x.z._mp_size = -<int>count if negative else <int>count


cdef inline size_t bit_count(mpz n) noexcept:
    cdef size_t count = limb_count(n)
    return 64 * count - leading_zeros(limbs_of(n)[count - 1]) if count > 0 else 0


cdef inline bint bit_of(const limb *n, size_t position) noexcept nogil:
    return n[position // 64] >> position % 64 & 1


cdef inline uint64_t word_of(value, word_modulus m) except? 0:
    cdef int64_t word = natural_word(value)
    if 0 <= word and <uint64_t>word < m.value:
        return word
    cdef mpz x = as_mpz(value)
    return gmp.mpz_fdiv_ui(x.z, m.value)
