# cython: cdivision=True
"""Residues of terms, for indices of any size: in machine words, or in the rings for long moduli."""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.terms cimport reflected
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    bit_of,
    limb,
    limb_count,
    limbs_of,
    mpz_of_word,
    word_of,
)
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.ntt_api cimport NTT_CHECK_PRIME
from dfib._arithmetic.rings cimport Residues, residues_modulo
from dfib._arithmetic.word cimport (
    leading_zeros,
    word_add,
    word_dot,
    word_mask,
    word_modulus,
    word_mul,
    word_prepare,
    word_sub,
)

cdef enum:
    WORD_STEPS = 1 << 16  # between checkpoints

cdef mpz ONE = as_mpz(1), MINUS_ONE = as_mpz(-1)


# ---- Moduli below 2^64 ----

cdef struct word_pair:
    uint64_t a, b


cdef inline word_pair fibonacci_step(word_pair f, bint bit, word_modulus m) noexcept nogil:
    # One reduction for each number, which needs m < 2^62, and no branch on the bit.
    cdef uint64_t mask = word_mask(bit)
    cdef uint64_t odd = word_dot(f.a, f.a, f.b, f.b, m)
    cdef uint64_t even = word_mul(  # F(2k+2) = b (2a + b), or F(2k)
        f.b & mask | f.a & ~mask, (2 * f.a + f.b) & mask | (2 * f.b + m.value - f.a) & ~mask, m
    )
    cdef uint64_t swap = (odd ^ even) & mask
    return word_pair(even ^ swap, odd ^ swap)


cdef word_pair lucas_step(word_pair u, bint bit, uint64_t p, uint64_t q,
                          word_modulus m) noexcept nogil:
    cdef uint64_t a = word_mul(u.a, word_sub(word_add(u.b, u.b, m), word_mul(p, u.a, m), m), m)
    cdef uint64_t b = word_sub(word_mul(u.b, u.b, m), word_mul(q, word_mul(u.a, u.a, m), m), m)
    if bit:
        a, b = b, word_sub(word_mul(p, b, m), word_mul(q, a, m), m)
    return word_pair(a, b)


cdef word_pair word_steps(word_pair u, const limb *n, size_t top, size_t bottom, uint64_t p,
                          uint64_t q, word_modulus m) noexcept nogil:
    """Takes in the bits of n from below `top` down to `bottom`."""
    cdef bint fibonacci = p == 1 and q == m.value - 1 and m.value >> 62 == 0
    while fibonacci and top > bottom:
        top -= 1
        u = fibonacci_step(u, bit_of(n, top), m)
    while top > bottom:
        top -= 1
        u = lucas_step(u, bit_of(n, top), p, q, m)
    return u


cdef int word_ladder(word_pair *out, mpz n, uint64_t p, uint64_t q, word_modulus m) except -1:
    """U(n) and U(n+1), for n >= 0."""
    cdef word_pair u = word_pair(0, m.value > 1)
    cdef const limb *index = limbs_of(n)
    cdef size_t bits = bit_count(n), top = bits
    while top > WORD_STEPS:
        with nogil:
            u = word_steps(u, index, top, top - WORD_STEPS, p, q, m)
        top -= WORD_STEPS
        checkpoint(1 - <double>top / bits)
    out[0] = word_steps(u, index, top, 0, p, q, m)
    return 0


cdef uint64_t word_fibonacci(limb n, uint64_t modulus) noexcept:
    cdef word_pair start = word_pair(0, modulus > 1)
    cdef size_t bits = 64 - leading_zeros(n | 1)
    return word_steps(start, &n, bits, 0, modulus > 1, modulus - 1, word_prepare(modulus)).a


cdef uint64_t word_total(constant, terms, word_modulus m) except? 0:
    cdef uint64_t total = word_of(constant, m)
    cdef word_pair f
    for term in terms:
        k, g0, g1 = reflected(term)
        word_ladder(&f, as_mpz(k), m.value > 1, m.value - 1, m)
        total = word_add(total, word_mul(word_of(g0, m), word_sub(f.b, f.a, m), m), m)
        total = word_add(total, word_mul(word_of(g1, m), f.a, m), m)
    return total


cdef word_modulus check_prime = word_prepare(NTT_CHECK_PRIME)


cdef uint64_t expected_residue(constant, terms) except? 0:
    """constant + the sum of the terms, modulo the check prime."""
    return word_total(constant, terms, check_prime)


# ---- Larger moduli ----

cdef mpz total_mod(constant, terms, mpz modulus):
    if limb_count(modulus) == 1:
        return mpz_of_word(word_total(constant, terms, word_prepare(limbs_of(modulus)[0])))
    cdef Residues ring = residues_modulo(modulus, 2)
    total = ring.of(constant)
    for term in terms:
        k, g0, g1 = reflected(term)
        a, b = ring.lucas_pair(as_mpz(k), ONE, MINUS_ONE)
        total = total + ring.dot(g0, b - a, g1, a)
    return total % modulus


cdef mpz evaluate_mod(constant, terms, int denominator, modulus):
    """(constant + the sum of the terms) / denominator, which is 1 or 5, modulo `modulus`."""
    cdef mpz m = as_mpz(modulus)
    if denominator == 1:
        return total_mod(constant, terms, m)
    if m % denominator == 0:
        return total_mod(constant, terms, m * denominator) // denominator
    total = total_mod(constant, terms, m)
    while total % denominator:
        total = total + m
    return total // denominator


cdef tuple fibonacci_pair_mod(k, modulus):
    """F(k-1) and F(k), for k >= 0."""
    cdef mpz m = as_mpz(modulus)
    cdef word_modulus word
    cdef word_pair f
    if limb_count(m) == 1:
        word = word_prepare(limbs_of(m)[0])
        word_ladder(&f, as_mpz(k), word.value > 1, word.value - 1, word)
        return mpz_of_word(word_sub(f.b, f.a, word)), mpz_of_word(f.a)
    a, b = residues_modulo(m, 2).lucas_pair(as_mpz(k), ONE, MINUS_ONE)
    return (b - a) % m, a % m


cdef mpz horadam_mod(n, w0, w1, p, q, modulus):
    """W(n) = w0 U(n+1) + (w1 - p w0) U(n), for n >= 0."""
    cdef mpz big = as_mpz(modulus), index = as_mpz(n)
    cdef word_modulus m
    cdef word_pair u
    cdef uint64_t first, second
    if limb_count(big) == 1:
        m = word_prepare(limbs_of(big)[0])
        word_ladder(&u, index, word_of(p, m), word_of(q, m), m)
        first = word_of(w0, m)
        second = word_sub(word_of(w1, m), word_mul(word_of(p, m), first, m), m)
        return mpz_of_word(word_add(word_mul(first, u.b, m), word_mul(second, u.a, m), m))
    cdef Residues ring = residues_modulo(big, 4)
    p, q = ring.of(p), ring.of(q)
    a, b = ring.lucas_pair(index, p, q)
    return ring.dot(w0, b - multiply(p, a), w1, a) % big
