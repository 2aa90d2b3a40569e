# cython: cdivision=True
"""Residues of sequences of order two, for indices of any size: in machine words, in Montgomery's
form, or, for the longest moduli, on the kernel."""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.gibonacci cimport reflected
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    limb_count,
    limbs_of,
    mpz_of_word,
    secure_for_gmp,
    word_of,
)
from dfib._arithmetic.integers cimport multiply, least_residue
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.ntt_api cimport NTT_CHECK_PRIME
from dfib._arithmetic.rings cimport Residues, residues_modulo
from dfib._arithmetic.word cimport (
    leading_zeros,
    word_add,
    word_horadam,
    word_modulus,
    word_pair,
    word_prepare,
    word_steps,
    word_sub,
)
from dfib._ladders.lucas_chain cimport by_lucas_chain

cdef enum:
    WORD_STEPS = 1 << 16  # between checkpoints
    CHAIN_COPIES = 24  # the memory of a chain and its setting up, in multiples of the modulus

cdef word_modulus check_prime = word_prepare(NTT_CHECK_PRIME)


cdef int word_ladder(word_pair *out, mpz n, uint64_t p, uint64_t q, word_modulus m) except -1:
    """U(n) and U(n+1), for n >= 0."""
    cdef word_pair u = word_pair(0, m.value > 1)
    cdef const uint64_t *index = <uint64_t *>limbs_of(n)
    cdef size_t bits = bit_count(n), top = bits
    while top > WORD_STEPS:
        with nogil:
            u = word_steps(u, index, top, top - WORD_STEPS, p, q, m)
        top -= WORD_STEPS
        checkpoint(1 - <double>top / bits)
    out[0] = word_steps(u, index, top, 0, p, q, m)
    return 0


cdef uint64_t word_fibonacci(uint64_t n, uint64_t modulus) noexcept:
    cdef word_pair start = word_pair(0, modulus > 1)
    cdef size_t bits = 64 - leading_zeros(n | 1)
    return word_steps(start, &n, bits, 0, modulus > 1, modulus - 1, word_prepare(modulus)).a


cdef uint64_t word_total(constant, terms, word_modulus m) except? 0:
    cdef uint64_t total = word_of(constant, m), one = m.value > 1
    cdef word_pair f
    for term in terms:
        k, g0, g1 = reflected(term)
        word_ladder(&f, as_mpz(k), one, m.value - 1, m)
        total = word_add(total, word_horadam(f, word_of(g0, m), word_of(g1, m), one, m), m)
    return total


cdef uint64_t expected_residue(constant, terms) except? 0:
    """constant + the sum of the terms, modulo the check prime."""
    return word_total(constant, terms, check_prime)


cdef shortened(value, mpz modulus):
    """Congruent, and no longer than the modulus."""
    if type(value) is not mpz or limb_count(value) <= limb_count(modulus):
        return value
    return residues_modulo(modulus, 2).of(value)


cdef list long_residues(n, seeds, p, q, mpz modulus):
    """W(n) for each pair of seeds, modulo a number of several limbs."""
    secure_for_gmp(8.0 * CHAIN_COPIES * limb_count(modulus))
    seeds = [(shortened(w0, modulus), shortened(w1, modulus)) for w0, w1 in seeds]
    p, q = shortened(p, modulus), shortened(q, modulus)
    cdef list values = by_lucas_chain(as_mpz(n), seeds, p, q, modulus)
    if values is not None:
        return values
    cdef Residues ring = residues_modulo(modulus, 2 if type(p) is type(q) is int else 4)
    a, b = ring.lucas_pair(as_mpz(n), as_mpz(p), as_mpz(q))
    return [ring.dot(w0, b - multiply(p, a), w1, a) % modulus for w0, w1 in seeds]


cdef mpz total_mod(constant, terms, mpz modulus):
    if limb_count(modulus) == 1:
        return mpz_of_word(word_total(constant, terms, word_prepare(limbs_of(modulus)[0])))
    total = shortened(constant, modulus)
    for term in terms:
        k, g0, g1 = reflected(term)
        part = long_residues(k, ((g0, g1),), 1, -1, modulus)[0]
        total = total + part if total else part
    return least_residue(total, modulus)


cdef mpz evaluate_mod(constant, terms, denominator, modulus):
    """(constant + the sum of the terms) / denominator, a power of 5, modulo `modulus`."""
    cdef mpz m = as_mpz(modulus)
    if denominator == 1:
        return total_mod(constant, terms, m)
    secure_for_gmp(32.0 * limb_count(m))
    if denominator > 5 or m % 5 == 0:
        return total_mod(constant, terms, m * denominator) // denominator
    total = total_mod(constant, terms, m)
    while total % denominator:
        total = total + m
    return total // denominator


cdef tuple fibonacci_pair_mod(k, modulus):
    """F(k-1) and F(k), for k >= 0."""
    cdef mpz m = as_mpz(modulus)
    if limb_count(m) > 1:
        return tuple(long_residues(k, ((1, 0), (0, 1)), 1, -1, m))
    cdef word_modulus word = word_prepare(limbs_of(m)[0])
    cdef word_pair f
    word_ladder(&f, as_mpz(k), word.value > 1, word.value - 1, word)
    return mpz_of_word(word_sub(f.b, f.a, word)), mpz_of_word(f.a)


cdef mpz horadam_mod(n, w0, w1, p, q, modulus):
    """W(n), for n >= 0."""
    cdef mpz big = as_mpz(modulus)
    if limb_count(big) > 1:
        return long_residues(n, ((w0, w1),), p, q, big)[0]
    cdef word_modulus m = word_prepare(limbs_of(big)[0])
    cdef word_pair u
    word_ladder(&u, as_mpz(n), word_of(p, m), word_of(q, m), m)
    return mpz_of_word(word_horadam(u, word_of(w0, m), word_of(w1, m), word_of(p, m), m))
