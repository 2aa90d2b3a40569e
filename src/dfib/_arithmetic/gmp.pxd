from cpython.long cimport PyLong_AsLongLongAndOverflow
from gmpy2 cimport mpz, mpz_ptr, mpz_srcptr
from libc.stdint cimport int64_t, uint64_t

from dfib._arithmetic.word cimport leading_zeros, word_magnitude, word_modulus

cdef extern from "_arithmetic/gmp_table.h" nogil:
    ctypedef uint64_t limb "mp_limb_t"
    ctypedef int mp_size_t  # these two have 32 bits on Windows, and 64 elsewhere
    ctypedef unsigned mp_bitcnt_t

    ctypedef struct gmp_table:
        void (*mp_get_memory_functions)(void *(**)(size_t), void *, void *)
        limb (*mpn_add_1)(limb *, const limb *, mp_size_t, limb) nogil
        limb (*mpn_add_n)(limb *, const limb *, const limb *, mp_size_t) nogil
        void (*mpn_com)(limb *, const limb *, mp_size_t) nogil
        limb (*mpn_lshift)(limb *, const limb *, mp_size_t, unsigned) nogil
        limb (*mpn_mod_1)(const limb *, mp_size_t, limb) nogil
        void (*mpn_mul_n)(limb *, const limb *, const limb *, mp_size_t) nogil
        void (*mpn_sqr)(limb *, const limb *, mp_size_t) nogil
        limb (*mpn_sub_1)(limb *, const limb *, mp_size_t, limb) nogil
        limb (*mpn_sub_n)(limb *, const limb *, const limb *, mp_size_t) nogil
        void (*mpn_tdiv_qr)(limb *, limb *, mp_size_t, const limb *, mp_size_t, const limb *,
                            mp_size_t) nogil
        void (*mpz_add)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_addmul)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_divexact)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_divexact_ui)(mpz_ptr, mpz_srcptr, mp_bitcnt_t)
        int (*mpz_invert)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_lcm)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        limb *(*mpz_limbs_write)(mpz_ptr, mp_size_t)
        void (*mpz_mod)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_mul)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_mul_2exp)(mpz_ptr, mpz_srcptr, mp_bitcnt_t)
        void (*mpz_sub)(mpz_ptr, mpz_srcptr, mpz_srcptr)
        void (*mpz_swap)(mpz_ptr, mpz_ptr)

    const size_t DFIB_MOST_LIMBS
    const char *fill_gmp_table(gmp_table *, const char *library)
    void *find_symbol(const char *library, const char *name)

cdef gmp_table gmp

cdef mpz new_mpz()
cdef mpz mpz_with_room(size_t count, void *(*allocate)(size_t) noexcept nogil)
cdef mpz mpz_of_word(uint64_t word)
cdef mpz as_mpz(value)

cpdef int require_holdable(bits, bint as_mpz=*) except -1
cpdef int require_memory(needed) except -1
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
    cdef int overflow = 1
    cdef int64_t word = PyLong_AsLongLongAndOverflow(value, &overflow) if type(value) is int else 0
    if not overflow and word_magnitude(word) < m.value:
        return <uint64_t>word + (m.value if word < 0 else 0)
    cdef mpz x = as_mpz(value)
    cdef uint64_t rest = gmp.mpn_mod_1(limbs_of(x), limb_count(x), m.value)
    return m.value - rest if rest and x.z._mp_size < 0 else rest


cdef inline void set_word(mpz x, uint64_t magnitude, bint negative) noexcept:
    """GMP's own functions for this take a `long`, which on Windows is half a word."""
    (limbs_of(x) if x.z._mp_alloc > 0 else gmp.mpz_limbs_write(x.z, 1))[0] = magnitude
    set_limb_count(x, 1, negative)
