"""A term of a recurrent sequence modulo any number, by halving its index.

a(n) is the coefficient of x^n in N(x) / Q(x), where Q = 1 - c[0] x - c[1] x^2 - ... Multiply above
and below by Q(-x). The denominator is then even, so only the numerator's even or odd half matters,
and x^2 can be renamed x (Bostan and Mori, 2021). With Q(x) = E(x^2) + x O(x^2), and N likewise:

    the next Q = E^2 - x O^2
    the next N = N_even E - x N_odd O   if n is even,   N_odd E - N_even O   if it is odd

That is four forward transforms and two inverse ones, each as long as Q, and no division.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    bit_of,
    limb_count,
    limbs_of,
    require_memory,
    word_of,
)
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.modular_polynomials cimport (
    LongRing,
    PolynomialRing,
    Sum,
    WordRing,
    ring_modulo,
    sum_from,
)
from dfib._arithmetic.polynomials cimport OBJECT_BYTES
from dfib._arithmetic.word cimport (
    WORD_HALVED_LENGTH,
    WORD_ORDER,
    word_convolve,
    word_halve,
    word_modulus,
    word_sub,
)
from dfib._arithmetic.words cimport Words

cdef enum:
    CHECKPOINT_WORDS = 1 << 13  # of coefficients made between checkpoints

cdef enum:
    EVEN, ODD, TOP_EVEN, TOP_ODD


cdef size_t needed(size_t count, mpz n, size_t halvings) except? 0:
    """Of `count` coefficients, those that can still reach the one at n >> halvings."""
    cdef size_t left = bit_count(n) - halvings
    if left > 32 or count <= <size_t>1 << left >> 1:
        return count
    return min(count, <size_t>(n >> halvings) + 1)


cdef denominator_of(PolynomialRing ring, signature):
    return ring.of([1]) + ring.negated(ring.of(signature))


cdef inline Sum next_denominator(size_t length):
    return sum_from(0, length).plus(EVEN, EVEN).plus(ODD, ODD, True, True)


cdef list step_sums(bint odd, size_t top_length, size_t length):
    cdef Sum top = sum_from(0, top_length)
    if odd:
        top.plus(TOP_ODD, EVEN).plus(TOP_EVEN, ODD, True)
    else:
        top.plus(TOP_EVEN, EVEN).plus(TOP_ODD, ODD, True, True)
    return [next_denominator(length), top]


cdef inline void short_step(Words bottom, Words top, bint odd, size_t length,
                            WordRing ring) noexcept:
    word_halve(top.at, top.count, bottom.at, bottom.count, length, odd, ring.m)
    bottom.count, top.count = length, min(length, top.count)


cdef uint64_t halved_in_words(Term term, word_modulus m) except? 0:
    """For an order up to WORD_ORDER, where a ring's objects would cost as much as the steps."""
    cdef uint64_t initial[WORD_ORDER]
    cdef uint64_t top[WORD_ORDER]
    cdef uint64_t bottom[WORD_ORDER + 1]
    cdef size_t order = len(term.signature), count = order + 1, length, position, i
    cdef mpz n = as_mpz(term.index)
    bottom[0] = m.value > 1
    for i in range(order):
        bottom[i + 1] = word_sub(0, word_of(term.signature[i], m), m)
        initial[i] = word_of(term.initial[i], m)
        top[i] = word_convolve(initial, bottom + i, i + 1, m)
    for position in range(bit_count(n)):
        length = needed(count, n, position + 1)
        word_halve(top, min(count, order), bottom, count, length, bit_of(limbs_of(n), position), m)
        count = length
        if (position + 1) % (CHECKPOINT_WORDS // WORD_ORDER) == 0:
            checkpoint(<double>position / bit_count(n))
    return top[0]


cdef mpz by_halving(Term term, modulus):
    cdef size_t order = len(term.signature), position, length, short_length = 0, work = 0
    cdef size_t step_work = order * limb_count(as_mpz(modulus))
    cdef PolynomialRing ring = ring_modulo(modulus, order)
    cdef mpz n = as_mpz(term.index)
    cdef list steps = [step_sums(parity, order, order + 1) for parity in range(2)]
    if type(ring) is WordRing:
        short_length = 2 * min((<WordRing>ring).kernel_length, <size_t>WORD_HALVED_LENGTH // 2)
    bottom = denominator_of(ring, term.signature)
    cdef list fraction = [bottom, ring.product(ring.of(term.initial), bottom, 0, order)]
    for position in range(bit_count(n)):
        odd, length = bit_of(limbs_of(n), position), needed(order + 1, n, position + 1)
        if <size_t>len(fraction[0]) < short_length:
            short_step(fraction[0], fraction[1], odd, length, ring)
        else:
            sums = steps[odd] if length > order else step_sums(odd, length, length)
            fraction = ring.sums_of_halves(fraction, [], sums)
        work += step_work
        if work >= CHECKPOINT_WORDS:
            work = 0
            checkpoint(<double>position / bit_count(n))
    return ring.values(fraction[1][:1])[0]


cdef power_of_x(PolynomialRing ring, denominator, mpz n):
    """x^n modulo the characteristic polynomial, from its top coefficient down.

    That is Q times the last d coefficients of 1 / Q up to x^n. Those come from the same for the
    next Q at n / 2, since 1 / Q(x) is Q(-x) over that at x^2: the transpose of the steps above.
    """
    cdef size_t order = len(denominator) - 1, bits = bit_count(n), position, first, length
    each = 8 if type(ring) is WordRing else 8 * limb_count((<LongRing>ring).modulus) + OBJECT_BYTES
    require_memory(<double>bits * order * each)
    cdef list bottoms = [denominator]
    for position in range(1, bits):
        sums = [next_denominator(needed(order + 1, n, position))]
        bottoms += ring.sums_of_halves(bottoms[-1:], [], sums)
        checkpoint(0.3 * position / bits)

    window = ring.of([1])  # the last coefficients of 1 / Q, which end at n >> position
    for position in reversed(range(bits)):
        length = needed(order, n, position)
        first = 2 * len(window) - 1 + bit_of(limbs_of(n), position) - length
        evens = sum_from((first + 1) // 2, (length + 1 - first % 2) // 2).plus(2, EVEN)
        odds = sum_from(first // 2, (length + first % 2) // 2).plus(2, ODD, True)
        sums = [odds, evens] if first % 2 else [evens, odds]
        parts = ring.sums_of_halves([bottoms.pop()], [window], sums)
        window = ring.interleaved(parts[0], parts[1])
        checkpoint(1 - 0.7 * position / bits)
    zeros = ring.of([0] * (<Py_ssize_t>order - len(window)))
    return ring.product(zeros + window, denominator, 0, order)
