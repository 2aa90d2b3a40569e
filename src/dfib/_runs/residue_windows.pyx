"""Runs of residues of a long recurrence, by products of polynomials.

A window is d consecutive terms. The terms that follow it are a quotient of series, and the window
k places on is a product by x^k modulo the characteristic polynomial.
"""

cimport cython

from dfib._algebra.records cimport Term
from dfib._arithmetic.gmp cimport as_mpz
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.modular_polynomials cimport PolynomialRing, ring_modulo
from dfib._ladders.modular_halving cimport denominator_of, power_of_x

from itertools import chain

cdef enum:
    STEPPED_WINDOWS = 2  # up to so many windows on, the terms in between cost less than a leap
    BATCH_LENGTH = 64  # gmpy2 keeps about so many freed mpz for reuse


@cython.final
cdef class Windows:
    cdef PolynomialRing ring
    cdef size_t order
    cdef object denominator, negated_inverse

    def __cinit__(self, tuple signature, modulus):
        self.order, self.ring = len(signature), ring_modulo(modulus, 2 * len(signature))
        self.denominator = denominator_of(self.ring, signature)
        self.negated_inverse = self.ring.negated(self.ring.inverse(self.denominator, self.order))

    cdef following(self, window):
        """The next window."""
        excess = self.ring.product(window, self.denominator, self.order, self.order)
        return self.ring.product(excess, self.negated_inverse, 0, self.order)

    cdef leap(self, power, window):
        return self.ring.product(window + self.following(window), power, self.order - 1, self.order)

    cdef at(self, initial, n):
        window = self.ring.of(initial)
        if n > STEPPED_WINDOWS * self.order:
            return self.leap(power_of_x(self.ring, self.denominator, as_mpz(n)), window)
        for _ in range(n // self.order):
            window = self.following(window)
        n %= self.order
        return window[n:] + self.following(window)[:n] if n else window


def window_at(Term term, modulus):
    """The residues of d terms, from that one on."""
    cdef Windows windows = Windows(term.signature, modulus)
    return tuple(windows.ring.values(windows.at(term.initial, term.index)))


def batches(Term term, step, modulus):
    cdef Windows windows = Windows(term.signature, modulus)
    cdef PolynomialRing ring = windows.ring
    window, place, power = windows.at(term.initial, term.index), 0, None
    while True:
        found = window[place::min(step, STEPPED_WINDOWS * windows.order)]
        ring.rest()  # no thread outlives a call
        for start in range(0, len(found), BATCH_LENGTH):
            yield ring.values(found[start:start + BATCH_LENGTH])
        checkpoint()
        if step <= STEPPED_WINDOWS * windows.order:
            place += len(found) * step - windows.order
            window = windows.following(window)
            continue
        if power is None:
            power = power_of_x(ring, windows.denominator, as_mpz(step))
        window = windows.leap(power, window)


def residues_from(Term term, step, modulus):
    """That term, and every one that is `step` >= 1 further on. It has d initial terms."""
    return chain.from_iterable(batches(term, step, modulus))
