# cython: cdivision=True
"""Polynomials modulo a number below 2^64, lowest coefficient first."""

cimport cython
from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport limb_count, limbs_of, mpz_with_room, set_limb_count, word_of
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.word cimport (
    leading_zeros,
    word_convolve,
    word_modulus,
    word_mul,
    word_prepare,
    word_reduce_three,
    word_sub,
)

from dfib._system import errors

cdef enum:
    PACKED_LENGTH = 96  # from here one product of packed integers beats the schoolbook


@cython.final
cdef class Words:
    """Zeros, at first. `count` may be lowered."""

    def __cinit__(self, size_t count):
        self.at, self.count = <uint64_t *>calloc(count + 1, sizeof(uint64_t)), count
        if self.at == NULL:
            raise errors.allocation_failed(sizeof(uint64_t) * count)

    def __dealloc__(self):
        free(self.at)


cdef Words words_of(values, word_modulus m, size_t zeros=0):
    """The residues of the values, after that many zeros."""
    cdef Words out = Words.__new__(Words, zeros + len(values))
    for value in values:
        out.at[zeros] = word_of(value, m)
        zeros += 1
    return out


cdef mpz packed(Words a, size_t slot):
    """The value at 256^slot."""
    cdef size_t count = a.count * slot // 8 + 2, i
    cdef mpz x = mpz_with_room(count, malloc)
    memset(limbs_of(x), 0, 8 * count)
    for i in range(a.count):
        memcpy(<char *>limbs_of(x) + i * slot, a.at + i, 8)
    set_limb_count(x, count, False)
    return x


cdef int set_product(Words out, Words a, Words b, size_t first, size_t step,
                     word_modulus m) except -1:
    """Fills `out` with the coefficients first, first + step and so on of a b."""
    cdef size_t shorter = min(a.count, b.count), i, k, low, end
    if shorter < PACKED_LENGTH:
        for i in range(out.count):
            k = first + i * step
            low, end = k + 1 - min(k + 1, b.count), min(k + 1, a.count)
            out.at[i] = word_convolve(a.at + low, b.at + k - low, end - low, m) if low < end else 0
        return 0

    cdef size_t slot = (192 - 2 * leading_zeros(m.value) - leading_zeros(shorter) + 7) // 8
    cdef mpz whole = multiply(packed(a, slot), packed(b, slot))
    cdef uint64_t coefficient[3]
    end = 8 * limb_count(whole)
    for i in range(out.count):
        low = min((first + i * step) * slot, end)
        memset(coefficient, 0, sizeof(coefficient))
        memcpy(coefficient, <char *>limbs_of(whole) + low, min(slot, end - low))
        out.at[i] = word_reduce_three(coefficient, m)
    return 0


def shortest_recurrence(terms, uint64_t prime):
    """The shortest c with c[0] = 1 and c[0] a(n) + c[1] a(n-1) + ... = 0 wherever it fits.

    This is the algorithm of Berlekamp and Massey. FLINT's cannot be interrupted, and is the slower
    up to tens of thousands of terms.
    """
    cdef word_modulus m = word_prepare(prime)
    cdef Words a = words_of(terms, m)
    cdef Words c = Words(a.count + 1), before = Words(a.count + 1), spare = Words(a.count + 1)
    cdef size_t length = 0, length_before = 0, gap = 0, n, i
    cdef uint64_t miss, factor, inverse_before = 1
    cdef bint grows
    c.at[0] = before.at[0] = 1
    for n in range(a.count):
        gap += 1
        if n % 256 == 255:
            checkpoint(<double>n / a.count)
        miss = word_convolve(c.at, a.at + n, length + 1, m)
        if miss == 0:
            continue
        grows, factor = 2 * length <= n, word_mul(miss, inverse_before, m)
        if grows:
            memcpy(spare.at, c.at, sizeof(uint64_t) * (length + 1))
        for i in range(length_before + 1):
            c.at[gap + i] = word_sub(c.at[gap + i], word_mul(factor, before.at[i], m), m)
        if grows:
            before, spare, length_before, length, gap = spare, before, length, n + 1 - length, 0
            inverse_before = pow(<object>miss, -1, <object>prime)
    return [c.at[i] for i in range(length + 1)]
