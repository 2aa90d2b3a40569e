"""The algebra of terms. A term (k, g0, g1) is G(k), where G(0) = g0, G(1) = g1, and each later or
earlier value follows from the Fibonacci recurrence.

Each operation secures the memory for its result and for a few sums after it, so that formulas made
from them need no guards of their own.
"""

from dfib._arithmetic.gmp cimport as_mpz, secure_copies
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.rings cimport Ring

cdef enum:
    TERM_COPIES = 8
    SINGLE_STEPS = 16  # up to here, additions beat doubling


cpdef tuple reflected(tuple term):
    """The same term at an index k >= 0: G(-k) = (-1)^k G'(k), where G' starts g0, g0 - g1."""
    k, g0, g1 = term
    if k >= 0:
        return term
    secure_copies(3, term)
    return (-k, -g0, g1 - g0) if k & 1 else (-k, g0, g0 - g1)


def times(factor, k, g0, g1):
    """The term factor G(k)."""
    if type(factor) is type(k) is type(g0) is type(g1) is int:
        return k, factor * g0, factor * g1
    term = k, multiply(factor, g0), multiply(factor, g1)
    secure_copies(TERM_COPIES, term)
    return term


cpdef size_t seed_bits(tuple term) except? 0:
    return max(term[1].bit_length(), term[2].bit_length())


cpdef tuple advanced(g0, g1, steps):
    """G(steps) and G(steps + 1)."""
    secure_copies(TERM_COPIES, (g0, g1))
    if abs(steps) <= SINGLE_STEPS:
        for _ in range(steps):
            g0, g1 = g1, g0 + g1
        for _ in range(-steps):
            g0, g1 = g1 - g0, g0
        return g0, g1
    terms = reflected((steps, g0, g1)), reflected((steps, g1, g0 + g1))
    at, after = Ring().lucas_pair(as_mpz(terms[0][0]), as_mpz(1), as_mpz(-1))
    secure_copies(TERM_COPIES, (g0, g1, after))
    before = after - at
    return tuple([multiply(h0, before) + multiply(h1, at) for _, h0, h1 in terms])


cpdef tuple merged(tuple expression, gap=1024, bint by_size=True):
    """The same value, with no zero terms, and indices that rise from 0 by more than `gap`.

    With `by_size` they also rise by enough that no term can cancel a later one. A term with
    seeds of b bits lies within about 2^b of phi^k, either way, since its norm is at least 1.
    """
    constant, given, denominator = expression
    cdef list terms = sorted([reflected(term) for term in given if term[1] or term[2]])
    for term in terms:
        secure_copies(3 * len(terms), term)
    cdef Py_ssize_t i = 1
    while i < len(terms):
        low, high = terms[i - 1], terms[i]
        distance = high[0] - low[0]
        if distance > gap + (2 * (seed_bits(low) + seed_bits(high)) if by_size else 0):
            i += 1
            continue
        g0, g1 = advanced(high[1], high[2], distance)
        g0, g1 = g0 + low[1], g1 + low[2]
        terms[i - 1:i + 1] = [(low[0], g0, g1)] if g0 or g1 else []
        i = max(1, i - 1)
    while denominator > 1 and not any([g0 % 5 or g1 % 5 for _, g0, g1 in terms]):
        terms = [(k, g0 // 5, g1 // 5) for k, g0, g1 in terms]
        constant, denominator = constant // 5, denominator // 5
    return constant, terms, denominator


cpdef size_t fives_in(denominator) except? 0:
    """The exponent of a power of 5, which has about 2.32 bits for each."""
    cdef size_t bits = denominator.bit_length()
    return <size_t>((bits - 0.5) / 2.321928094887362 + 0.5)
