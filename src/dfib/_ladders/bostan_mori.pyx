"""A term of a recurrent sequence modulo any number, by halving its index.

a(n) is the coefficient of x^n in N(x) / Q(x), where Q = 1 - c[0] x - c[1] x^2 - ... Multiply above
and below by Q(-x). The denominator is then even, so only the numerator's even or odd half matters,
and x^2 can be renamed x (Bostan and Mori, 2021). That is two products a step, and no division.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport as_mpz, bit_count, bit_of, limb_count, limbs_of, mpz_of_word
from dfib._arithmetic.integers cimport least_residue
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.polynomials cimport product
from dfib._arithmetic.rings cimport Residues, residues_modulo
from dfib._arithmetic.word cimport word_modulus, word_prepare, word_sub
from dfib._arithmetic.word_polynomials cimport Words, set_product, words_of
from dfib._ladders.modular cimport horadam_residues

cdef enum:
    CHECKPOINT_WORDS = 1 << 13  # of coefficients made between checkpoints


cdef size_t needed(size_t count, mpz n, size_t halvings) except? 0:
    """Of `count` coefficients, those that can still reach the one at n >> halvings."""
    return count if bit_count(n) > halvings + 32 else min(count, <size_t>(n >> halvings) + 1)


cdef uint64_t in_words(mpz n, signature, initial, word_modulus m) except? 0:
    cdef size_t order = len(signature), bits = bit_count(n), position, i
    cdef Words top = Words.__new__(Words, order), next_top = Words.__new__(Words, order)
    cdef Words bottom = words_of(signature, m, 1), next_bottom = Words.__new__(Words, order + 1)
    cdef Words mirrored = Words.__new__(Words, order + 1)
    bottom.at[0] = m.value > 1
    for i in range(1, order + 1):
        bottom.at[i] = word_sub(0, bottom.at[i], m)
    set_product(top, words_of(initial, m), bottom, 0, 1, m)
    for position in range(bits):
        mirrored.count = bottom.count
        for i in range(bottom.count):
            mirrored.at[i] = word_sub(0, bottom.at[i], m) if i % 2 else bottom.at[i]
        if order >> min(bits - position - 1, <size_t>32):
            next_top.count = needed(order, n, position + 1)
            next_bottom.count = needed(order + 1, n, position + 1)
        set_product(next_top, top, mirrored, bit_of(limbs_of(n), position), 2, m)
        set_product(next_bottom, bottom, mirrored, 0, 2, m)
        top, next_top, bottom, next_bottom = next_top, top, next_bottom, bottom
        if (position + 1) * order % CHECKPOINT_WORDS < order:
            checkpoint(<double>position / bits)
    return top.at[0]


cdef list all_reduced(Residues ring, list coefficients):
    cdef size_t work = 0
    for x in coefficients:
        ring.reduce(x)
        work += limb_count(ring.modulus)
        if work % CHECKPOINT_WORDS < limb_count(ring.modulus):
            checkpoint()
    return coefficients


cdef mpz in_ring(mpz n, signature, initial, mpz modulus):
    cdef Residues ring = residues_modulo(modulus, 2 + len(signature))
    cdef size_t order = len(signature), bits = bit_count(n), position, count
    cdef list bottom = [as_mpz(1)] + [-ring.of(c) for c in signature], mirrored
    cdef list top = all_reduced(ring, product([ring.of(a) for a in initial], bottom, 0, order))
    for position in range(bits):
        mirrored = [-c if i % 2 else c for i, c in enumerate(bottom)]
        count = needed(order + 1, n, position + 1)
        top = product(top, mirrored, bit_of(limbs_of(n), position), 2 * min(count, order))[::2]
        bottom = product(bottom, mirrored, 0, 2 * count - 1)[::2]
        top, bottom = all_reduced(ring, top), all_reduced(ring, bottom)
        checkpoint(<double>position / bits)
    return least_residue(top[0], modulus)


cdef mpz term_mod(Term term, modulus):
    """For a normalised term."""
    n, signature, initial = term.index, term.signature, term.initial
    cdef mpz m = as_mpz(modulus)
    if len(signature) == 2:
        return horadam_residues(n, (initial,), signature[0], -signature[1], m)[0]
    if limb_count(m) == 1:
        return mpz_of_word(in_words(as_mpz(n), signature, initial, word_prepare(limbs_of(m)[0])))
    return in_ring(as_mpz(n), signature, initial, m)
