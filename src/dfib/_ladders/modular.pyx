# cython: cdivision=True
"""Residues of sequences of order two, for indices of any size: in machine words, in Montgomery's
form, or, for the longest moduli, on the kernel."""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.gibonacci cimport reflected
from dfib._algebra.records cimport Expression, Gibonacci
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    gmp,
    limb_count,
    limbs_of,
    mpz_of_word,
    new_mpz,
    secure_copies,
    word_of,
)
from dfib._arithmetic.integers cimport divide, multiply
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.bignum_api cimport BIG_CHECK_PRIME
from dfib._arithmetic.rings cimport Residues, residues_modulo
from dfib._arithmetic.word cimport (
    leading_zeros,
    word_horadam,
    word_modulus,
    word_pair,
    word_prepare,
    word_steps,
)

from dfib._system.lazy import LazyModule

lucas_chain = LazyModule("dfib._ladders.lucas_chain", globals())

cdef enum:
    WORD_STEPS = 1 << 16  # between checkpoints
    CHAIN_COPIES = 24  # the memory of a chain and its setting up, in multiples of the modulus

cdef mpz CHECK_PRIME = mpz_of_word(BIG_CHECK_PRIME)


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


cdef shortened(value, mpz modulus):
    """Congruent, and no longer than the modulus."""
    if type(value) is not mpz or limb_count(value) <= limb_count(modulus):
        return value
    return residues_modulo(modulus, 2).of(value)


cdef list long_residues(n, seeds, p, q, mpz modulus):
    secure_copies(CHAIN_COPIES, (modulus,))
    seeds = [(shortened(w0, modulus), shortened(w1, modulus)) for w0, w1 in seeds]
    p, q = shortened(p, modulus), shortened(q, modulus)
    cdef list values = lucas_chain.by_lucas_chain(as_mpz(n), seeds, p, q, modulus)
    if values is not None:
        return values
    cdef Residues ring = residues_modulo(modulus, 2 if type(p) is type(q) is int else 4)
    a, b = ring.lucas_pair(as_mpz(n), as_mpz(p), as_mpz(q))
    return [ring.dot(w0, b - multiply(p, a), w1, a) % modulus for w0, w1 in seeds]


cdef list horadam_residues(n, tuple seeds, p, q, mpz modulus):
    """W(n) for each pair of seeds, from one ladder, for n >= 0."""
    if limb_count(modulus) > 1:
        return long_residues(n, seeds, p, q, modulus)
    cdef word_modulus m = word_prepare(limbs_of(modulus)[0])
    cdef uint64_t trace = word_of(p, m)
    cdef word_pair u
    word_ladder(&u, as_mpz(n), trace, word_of(q, m), m)
    return [
        mpz_of_word(word_horadam(u, word_of(w0, m), word_of(w1, m), trace, m)) for w0, w1 in seeds
    ]


cdef mpz numerator_mod(Expression x, mpz modulus):
    """The constant and the gibonaccis."""
    cdef Gibonacci g
    cdef mpz total = new_mpz(), part = as_mpz(shortened(x.constant, modulus))
    secure_copies(4, (modulus,))
    gmp.mpz_add(total.z, total.z, part.z)
    for g in x.gibonaccis:
        g = reflected(g)
        part = horadam_residues(g.index, ((g.g0, g.g1),), 1, -1, modulus)[0]
        gmp.mpz_add(total.z, total.z, part.z)
    gmp.mpz_mod(total.z, total.z, modulus.z)  # with a short quotient
    return total


cdef uint64_t expected_residue(Expression x) except? 0:
    """Its numerator, modulo the check prime."""
    return numerator_mod(x, CHECK_PRIME)


cdef mpz evaluate_mod(Expression x, modulus):
    """For an expression with no terms."""
    cdef mpz m = as_mpz(modulus)
    if x.denominator == 1:
        return numerator_mod(x, m)
    secure_copies(4, (m,))
    if x.denominator != 5 or gmp.mpn_mod_1(limbs_of(m), limb_count(m), 5) == 0:
        return divide(numerator_mod(x, multiply(m, x.denominator)), x.denominator)[0]
    cdef mpz total = numerator_mod(x, m)  # which stays within a word if m does
    while gmp.mpn_mod_1(limbs_of(total), limb_count(total), 5):
        gmp.mpz_add(total.z, total.z, m.z)
    gmp.mpz_divexact_ui(total.z, total.z, 5)
    return total
