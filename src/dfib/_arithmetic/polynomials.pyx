# cython: cdivision=True
"""Polynomials over the integers, as lists of mpz, lowest coefficient first."""

from gmpy2 cimport mpz
from libc.stdlib cimport malloc
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    gmp,
    limb,
    limb_count,
    limbs_of,
    mpz_with_room,
    new_mpz,
    secure_for_gmp,
    set_limb_count,
)
from dfib._arithmetic.integers cimport BRIEF_LIMBS, multiply
from dfib._arithmetic.kernel cimport checkpoint

cdef enum:
    SHORT_FACTOR_LIMBS = 16  # a product by so few is a pass or two over the other factor
    CHECKPOINT_LIMBS = 1 << 16  # of the numbers written between checkpoints


cdef size_t most_limbs(list coefficients) noexcept:
    cdef size_t most = 0
    for x in coefficients:
        most = max(most, limb_count(<mpz>x))
    return most


cdef size_t most_bits(list coefficients) noexcept:
    cdef size_t most = 0
    for x in coefficients:
        most = max(most, bit_count(<mpz>x))
    return most


cpdef list as_mpzs(values):
    secure_for_gmp(<double>OBJECT_BYTES * len(values))
    return [as_mpz(value) for value in values]


cdef int add_product(mpz total, mpz x, mpz y) except -1:
    """total += x y. The caller secures the memory for its totals, if they are short but many."""
    cdef size_t size = limb_count(x) + limb_count(y)
    if size >= BRIEF_LIMBS:
        if min(limb_count(x), limb_count(y)) > SHORT_FACTOR_LIMBS:
            x, y = multiply(x, y), as_mpz(1)
        if <size_t>total.z._mp_alloc <= max(size + 1, limb_count(total)):
            secure_for_gmp(16.0 * max(size, limb_count(total)))
        if size >= CHECKPOINT_LIMBS:
            checkpoint()
    gmp.mpz_addmul(total.z, x.z, y.z)
    return 0


cdef mpz packed(list coefficients, size_t slot):
    """The value at 2^(64 slot). Each coefficient must leave the top bit of its slot clear."""
    cdef size_t count = slot * len(coefficients)
    cdef mpz whole = mpz_with_room(count, malloc), x
    cdef limb *to = limbs_of(whole)
    cdef int sign = 0
    cdef bint borrow = False
    for x in reversed(coefficients):
        if sign == 0:
            sign = (x.z._mp_size > 0) - (x.z._mp_size < 0)
    for x in coefficients:  # of sign times the polynomial, in two's complement
        memcpy(to, limbs_of(x), sizeof(limb) * limb_count(x))
        memset(to + limb_count(x), 0, sizeof(limb) * (slot - limb_count(x)))
        if sign * x.z._mp_size < 0:
            gmp.mpn_com(to, to, slot)
            gmp.mpn_add_1(to, to, slot, 1)
        gmp.mpn_sub_1(to, to, slot, borrow)
        borrow = to[slot - 1] >> 63
        to += slot
        if <size_t>(to - limbs_of(whole)) % CHECKPOINT_LIMBS < slot:
            checkpoint()
    set_limb_count(whole, count, sign < 0)
    return whole


cdef mpz unpacked(mpz whole, size_t slot, size_t k):
    """Coefficient k. It lent one to the slot below if that has its top bit set."""
    cdef size_t size = limb_count(whole), start = min(k * slot, size)
    cdef size_t count = min(slot, size - start)
    cdef mpz x = mpz_with_room(slot, malloc)
    cdef limb *to = limbs_of(x)
    memcpy(to, limbs_of(whole) + start, sizeof(limb) * count)
    memset(to + count, 0, sizeof(limb) * (slot - count))
    if 0 < k * slot <= size:
        gmp.mpn_add_1(to, to, slot, limbs_of(whole)[start - 1] >> 63)
    cdef bint negative = to[slot - 1] >> 63
    if negative:
        gmp.mpn_com(to, to, slot)
        gmp.mpn_add_1(to, to, slot, 1)
    set_limb_count(x, slot, negative != (whole.z._mp_size < 0))
    if start % CHECKPOINT_LIMBS < slot:
        checkpoint()
    return x


cdef mpz coefficient(list a, list b, size_t k):
    cdef mpz total = new_mpz()
    cdef size_t low = k + 1 - min(k + 1, <size_t>len(b)), i
    if a is not b:
        for i in range(low, min(k + 1, <size_t>len(a))):
            add_product(total, <mpz>a[i], <mpz>b[k - i])
        return total
    for i in range(low, (k + 1) // 2):
        add_product(total, <mpz>a[i], <mpz>a[k - i])
    gmp.mpz_add(total.z, total.z, total.z)
    if k % 2 == 0 and k // 2 < <size_t>len(a):
        add_product(total, <mpz>a[k // 2], <mpz>a[k // 2])
    return total


cpdef list product(list a, list b, size_t first, size_t end):
    """The coefficients of a b from `first` to before `end`, each a new mpz."""
    cdef size_t a_limbs = most_limbs(a), b_limbs = most_limbs(b), slot = a_limbs + b_limbs + 1, k
    cdef double shorter = min(len(a), len(b)), needed = (end - first) * (8.0 * slot + OBJECT_BYTES)
    cdef list out = []
    if shorter <= 3 or shorter * (10 + <double>a_limbs * b_limbs) <= 100 * slot:
        secure_for_gmp(2 * needed)
        for k in range(first, end):
            out.append(coefficient(a, b, k))
            if (k + 1) * slot % CHECKPOINT_LIMBS < slot:
                checkpoint()
        return out
    cdef mpz whole = packed(a, slot)
    whole = multiply(whole, whole if a is b else packed(b, slot))
    secure_for_gmp(needed)
    return [unpacked(whole, slot, k) for k in range(first, end)]
