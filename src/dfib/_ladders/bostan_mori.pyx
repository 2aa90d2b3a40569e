"""A term of a recurrent sequence modulo any number, by halving its index.

a(n) is the coefficient of x^n in N(x) / Q(x), where Q = 1 - c[0] x - c[1] x^2 - ... Multiply above
and below by Q(-x). The denominator is then even, so only the numerator's even or odd half matters,
and x^2 can be renamed x (Bostan and Mori, 2021). With Q(x) = E(x^2) + x O(x^2), and N likewise:

    the next Q = E^2 - x O^2
    the next N = N_even E - x N_odd O   if n is even,   N_odd E - N_even O   if it is odd

That is four forward transforms and two inverse ones, each as long as Q, and no division.
"""

from gmpy2 cimport mpz

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport as_mpz, bit_count, bit_of, limb_count, limbs_of, require_memory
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
from dfib._arithmetic.word cimport word_modulus, word_sub
from dfib._arithmetic.words cimport Words, set_product
from dfib._ladders.modular cimport horadam_residues

cdef enum:
    CHECKPOINT_WORDS = 1 << 13  # of coefficients made between checkpoints
    IN_PLACE_ORDER = 128  # below this, a step off the kernel is too quick to make new polynomials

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


cdef class Fraction:
    cdef PolynomialRing ring
    cdef object top, bottom

    cdef int halve(self, bint odd, size_t length) except -1:
        """The new denominator has `length` coefficients."""
        cdef Sum top = sum_from(0, min(length, <size_t>len(self.top)))
        if odd:
            top.plus(TOP_ODD, EVEN).plus(TOP_EVEN, ODD, True)
        else:
            top.plus(TOP_EVEN, EVEN).plus(TOP_ODD, ODD, True, True)
        halves = [self.bottom[::2], self.bottom[1::2], self.top[::2], self.top[1::2]]
        self.top, self.bottom = self.ring.sums(halves, [top, next_denominator(length)])
        return 0


cdef class ShortFraction(Fraction):
    """Multiplies by Q(-x) as it stands, into the same few words each time."""

    cdef Words mirrored, next_top, next_bottom

    def __cinit__(self, size_t order):
        self.mirrored, self.next_bottom = Words(order + 1), Words(order + 1)
        self.next_top = Words(order)

    cdef int halve(self, bint odd, size_t length) except -1:
        cdef word_modulus m = (<WordRing>self.ring).m
        cdef Words top = self.top, bottom = self.bottom
        cdef size_t i
        self.mirrored.count = bottom.count
        for i in range(bottom.count):
            self.mirrored.at[i] = word_sub(0, bottom.at[i], m) if i % 2 else bottom.at[i]
        self.next_top.count, self.next_bottom.count = min(length, top.count), length
        set_product(self.next_top, top, self.mirrored, odd, 2, m)
        set_product(self.next_bottom, bottom, self.mirrored, 0, 2, m)
        self.top, self.next_top = self.next_top, top
        self.bottom, self.next_bottom = self.next_bottom, bottom
        return 0


cdef Fraction fraction_of(Term term, modulus):
    cdef size_t order = len(term.signature)
    cdef PolynomialRing ring = ring_modulo(modulus, order)
    cdef Fraction fraction
    cdef bint off_kernel = type(ring) is WordRing and order // 2 < (<WordRing>ring).kernel_length
    if off_kernel and order < IN_PLACE_ORDER:
        fraction = ShortFraction.__new__(ShortFraction, order)
    else:
        fraction = Fraction.__new__(Fraction)
    fraction.ring, fraction.bottom = ring, denominator_of(ring, term.signature)
    fraction.top = ring.product(ring.of(term.initial), fraction.bottom, 0, order)
    return fraction


cdef mpz term_mod(Term term, modulus):
    """For a normalised term."""
    cdef size_t order = len(term.signature), position, work = 0
    if order == 2:
        p, c = term.signature
        return horadam_residues(term.index, (term.initial,), p, -c, as_mpz(modulus))[0]
    cdef Fraction fraction = fraction_of(term, modulus)
    cdef mpz n = as_mpz(term.index)
    cdef size_t step_work = order * limb_count(as_mpz(modulus))
    for position in range(bit_count(n)):
        fraction.halve(bit_of(limbs_of(n), position), needed(order + 1, n, position + 1))
        work += step_work
        if work >= CHECKPOINT_WORDS:
            work = 0
            checkpoint(<double>position / bit_count(n))
    return fraction.ring.values(fraction.top[:1])[0]


cdef power_of_x(PolynomialRing ring, denominator, mpz n):
    """x^n modulo the characteristic polynomial, from its top coefficient down.

    That is Q times the last d coefficients of 1 / Q up to x^n. Those come from the same for the
    next Q at n / 2, since 1 / Q(x) is Q(-x) over that at x^2: the transpose of the steps above.
    """
    cdef size_t order = len(denominator) - 1, bits = bit_count(n), position, first, length
    each = 8 if type(ring) is WordRing else 8 * limb_count((<LongRing>ring).modulus) + OBJECT_BYTES
    require_memory(<double>bits * order * each)
    cdef list halves = []
    bottom = denominator
    for position in range(bits):
        halves.append([bottom[::2], bottom[1::2]])
        bottom = ring.sums(halves[-1], [next_denominator(needed(order + 1, n, position + 1))])[0]
        checkpoint(0.3 * position / bits)

    window = ring.of([1])  # the last coefficients of 1 / Q, which end at n >> position
    for position in reversed(range(bits)):
        length = needed(order, n, position)
        first = 2 * len(window) - 1 + bit_of(limbs_of(n), position) - length
        evens = sum_from((first + 1) // 2, (length + 1 - first % 2) // 2).plus(2, EVEN)
        odds = sum_from(first // 2, (length + first % 2) // 2).plus(2, ODD, True)
        parts = ring.sums(halves.pop() + [window], [odds, evens] if first % 2 else [evens, odds])
        window = ring.interleaved(parts[0], parts[1])
        checkpoint(1 - 0.7 * position / bits)
    return ring.product(ring.of([0] * (order - len(window))) + window, denominator, 0, order)
