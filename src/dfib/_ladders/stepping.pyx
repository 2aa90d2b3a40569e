# cython: cdivision=True
"""The exact value of a term from all the terms before it, and the sizes that price any method."""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from gmpy2 cimport mpz
from libc.stdint cimport int64_t

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport bit_count, natural_word
from dfib._arithmetic.kernel cimport kernel_bits
from dfib._arithmetic.polynomials cimport OBJECT_BYTES
from dfib._arithmetic.quotient_ring cimport SPARSE_LAGS, QuotientRing, product_work, sum_work
from dfib._arithmetic.word cimport leading_zeros, word_magnitude
from dfib._ladders.ladder cimport Ladder

cdef enum:
    TERM_WORK = 1000  # of making an mpz
    SERIES_PRODUCTS = 3  # a division of series costs about so many products of its terms
    SERIES_PEAK = 24  # its memory, in multiples of the last term for each term


cdef inline double bits_in(x) except -1:
    """At least log2 |x|, and at least 0."""
    if type(x) is mpz:
        return bit_count(<mpz>x)
    cdef int overflow
    cdef int64_t word = PyLong_AsLongLongAndOverflow(x, &overflow)
    if overflow:
        return x.bit_length()
    return 0 if -1 <= word <= 1 else 64 - leading_zeros(word_magnitude(word) - 1)


@cython.final
@cython.no_gc
cdef class Shape:
    """Of a term's recurrence. `lags` coefficients are not zero, and have `limbs` in all. The term
    is the last of `later` that follow the initial ones. The first of those has about `start` bits,
    and by Fujiwara's bound they gain at most `slope` bits for each step."""

    def __cinit__(self, Term term):
        cdef double height = 0, lag = 0, bits
        self.order = len(term.signature)
        cdef double index = natural_word(term.index)
        if index < 0:
            index = min(term.index, 1 << 64)
        self.later = max(index - self.order + 1, 0)
        for c in term.signature:
            lag += 1
            if c:
                bits = bits_in(c)
                height, self.lags = max(height, bits), self.lags + 1
                self.limbs += <size_t>bits // 64 + 1
                if lag < self.later:
                    self.slope = max(self.slope, bits / lag)
        for a in term.initial:
            self.start = max(self.start, bits_in(a))
        self.start += height + 2 * (64 - leading_zeros(len(term.signature) | 1)) + 1
        self.slope += 1

    cdef double most_bits(self) noexcept:
        return self.start + self.later * self.slope

    cdef double carrying_work(self, double count) noexcept:
        """Of what the initial terms add to the next `count`, which every method needs."""
        cdef double sums = min(count, self.order) * sum_work(self.lags, self.limbs, self.start)
        return min(sums, product_work(self.order, self.start))

    cdef double stepping_work(self, double count, double gained) noexcept:
        """Of `count` terms past the initial ones, over which they gain that many bits."""
        cdef double lags = min(self.lags, count), bits = self.start + gained / 2, work
        if lags > SPARSE_LAGS:
            work = SERIES_PRODUCTS * product_work(count, self.start + gained)
        else:
            work = count * (sum_work(lags, self.limbs * lags / max(self.lags, 1), bits) + bits / 2)
        return self.carrying_work(count) + count * TERM_WORK + work

    cdef double stepping_peak(self, double count, double gained) noexcept:
        """In bytes."""
        cdef double copies = SERIES_PEAK if min(self.lags, count) > SPARSE_LAGS else 0.5
        return count * (copies * gained / 8 + OBJECT_BYTES)


@cython.final
cdef class Stepping(Ladder):
    """A term at a time, or by one division of series. That is done at once, so `bits` is exact."""

    def __cinit__(self, Term term):
        cdef QuotientRing ring = QuotientRing(term.signature)
        self.found = ring.terms(term.initial, max(ring.order, term.index + 1))[term.index]
        self.term, self.bits = term, bit_count(self.found)

    cdef bint fits_kernel(self) except -1:
        return False

    cdef bint is_large(self) except -1:
        return self.bits >= kernel_bits()

    cpdef mpz value(self):
        return self.found
