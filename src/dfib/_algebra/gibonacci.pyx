"""The algebra of sequences with the Fibonacci recurrence.

Each operation secures the memory for its result and for a few sums after it, so that formulas made
from them need no guards of their own.
"""

from libc.stdint cimport int64_t

from dfib._algebra.records cimport Expression, Gibonacci, new_gibonacci
from dfib._arithmetic.gmp cimport as_mpz, secure_copies
from dfib._arithmetic.integers cimport multiply, power
from dfib._arithmetic.rings cimport Ring

from bisect import insort
from operator import attrgetter

cdef enum:
    SEED_COPIES = 8
    SINGLE_STEPS = 16  # up to here, additions beat doubling

cdef double STEPS_PER_BIT = 1.4404200904125564  # 1 / log2(phi)
cdef object index_of = attrgetter("index")


cpdef Gibonacci reflected(Gibonacci g):
    """The same value at an index k >= 0: G(-k) = (-1)^k G'(k), where G' starts g0, g0 - g1."""
    if g.index >= 0:
        return g
    secure_copies(3, (g.index, g.g0, g.g1))
    if g.index & 1:
        return new_gibonacci(-g.index, -g.g0, g.g1 - g.g0)
    return new_gibonacci(-g.index, g.g0, g.g0 - g.g1)


def times(factor, k, g0, g1):
    """factor G(k)."""
    if type(factor) is type(k) is type(g0) is type(g1) is int:
        return new_gibonacci(k, factor * g0, factor * g1)
    g0, g1 = multiply(factor, g0), multiply(factor, g1)
    secure_copies(SEED_COPIES, (k, g0, g1))
    return new_gibonacci(k, g0, g1)


cpdef size_t seed_bits(Gibonacci g) except? 0:
    return max(g.g0.bit_length(), g.g1.bit_length())


cpdef tuple advanced(g0, g1, steps):
    """G(steps) and G(steps + 1)."""
    secure_copies(SEED_COPIES, (g0, g1))
    if abs(steps) <= SINGLE_STEPS:
        for _ in range(steps):
            g0, g1 = g1, g0 + g1
        for _ in range(-steps):
            g0, g1 = g1 - g0, g0
        return g0, g1
    pair = reflected(Gibonacci(steps, g0, g1)), reflected(Gibonacci(steps, g1, g0 + g1))
    at, after = Ring().lucas_pair(as_mpz(abs(steps)), as_mpz(1), as_mpz(-1))
    secure_copies(SEED_COPIES, (g0, g1, after))
    before = after - at
    return tuple([multiply(g.g0, before) + multiply(g.g1, at) for g in pair])


cpdef effective_index(Gibonacci g):
    """Within 8 of the e for which phi^e is the growing half of Binet's formula.

    That half is (g1 + g0/phi) phi^k / sqrt 5. Where the seeds may cancel, the bracket is their
    norm over its conjugate, in which they do not.
    """
    cdef int64_t bits = seed_bits(g)
    if (g.g0 < 0) != (g.g1 < 0):
        secure_copies(SEED_COPIES, (g.g0, g.g1))
        bits = (multiply(g.g1, g.g1 - g.g0) - multiply(g.g0, g.g0)).bit_length() - bits
    return g.index + <int64_t>(bits * STEPS_PER_BIT)


cdef Gibonacci sum_of(Gibonacci low, Gibonacci high):
    """At the lower of the two indices; None if it is zero."""
    if high.index < low.index:
        low, high = high, low
    g0, g1 = advanced(high.g0, high.g1, high.index - low.index)
    g0, g1 = g0 + low.g0, g1 + low.g1
    return new_gibonacci(low.index, g0, g1) if g0 or g1 else None


cdef list apart_in_index(list rising, gap):
    cdef list kept = []
    cdef Gibonacci g
    for g in rising:
        if kept and g.index - (<Gibonacci>kept[-1]).index <= gap:
            g = sum_of(kept.pop(), g)
        if g is not None:
            kept.append(g)
    return kept


cdef list apart_in_size(list gibonaccis, gap):
    """From the largest down, since a sum that cancels must find its place among those left."""
    cdef list kept = [], left = sorted(gibonaccis, key=effective_index)
    cdef Gibonacci g
    while left:
        g = left.pop()
        if not left or effective_index(g) - effective_index(left[-1]) > gap:
            kept.append(g)
        elif (g := sum_of(left.pop(), g)) is not None:
            insort(left, g, key=effective_index)
    return sorted(kept, key=index_of)


def separated_by_index(Expression expression, gap):
    """The same value, with no zero gibonaccis, and indices that rise from 0 by more than `gap`."""
    return separated(expression, gap, False)


cpdef Expression separated_by_size(Expression expression, gap=1024):
    """The same value, with no zero gibonaccis, and indices that rise from 0. The effective indices
    are more than `gap` apart, so no gibonacci cancels another."""
    return separated(expression, gap, True)


cdef Expression separated(Expression expression, gap, bint by_size):
    cdef Gibonacci g
    cdef list found = [reflected(g) for g in expression.gibonaccis if g.g0 or g.g1]
    for g in found:
        secure_copies(3 * len(found), (g.index, g.g0, g.g1))
    if len(found) > 1:
        found = apart_in_index(sorted(found, key=index_of), gap)
    if by_size and len(found) > 1:
        found = apart_in_size(found, gap)
    constant, denominator = expression.constant, expression.denominator
    while denominator % 5 == 0 and not expression.terms:
        if any([g.g0 % 5 or g.g1 % 5 for g in found]):
            break
        found = [new_gibonacci(g.index, g.g0 // 5, g.g1 // 5) for g in found]
        constant, denominator = constant // 5, denominator // 5
    return Expression(constant, tuple(found), expression.terms, denominator)


cpdef int64_t fives_in(denominator) except -2:
    """The exponent of a power of 5, which has about 2.32 bits for each; -1 for another number."""
    cdef size_t bits = denominator.bit_length()
    cdef int64_t fives = <int64_t>((bits - 0.5) / 2.321928094887362 + 0.5)
    return fives if bits == 1 or denominator == 5 or denominator == power(5, fives) else -1
