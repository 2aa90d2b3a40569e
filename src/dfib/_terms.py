"""The algebra of terms. A term (k, g0, g1) is G(k), where G(0) = g0, G(1) = g1, and each later or
earlier value follows from the Fibonacci recurrence."""

from collections.abc import Sequence
from typing import TypeAlias

from dfib._core import fib_pair, reflected
from dfib._gmp import secure_copies
from dfib._kernel import multiply

Term: TypeAlias = tuple[int, int, int]

# (constant, terms, denominator) is (constant + the sum of the terms) / denominator: an integer,
# with the denominator 1 or 5.
Expression: TypeAlias = tuple[int, Sequence[Term], int]


def seed_bits(term: Term) -> int:
    return max(term[1].bit_length(), term[2].bit_length())


def advanced(g0: int, g1: int, steps: int) -> tuple[int, int]:
    """G(steps) and G(steps + 1)."""
    if 0 <= steps <= 16:
        for _ in range(steps):
            g0, g1 = g1, g0 + g1
        return g0, g1
    before, at = fib_pair(steps - 1)
    secure_copies(8, g0, g1, at)
    return (
        multiply(g0, before) + multiply(g1, at),
        multiply(g1, before) + multiply(g0 + g1, at),
    )


def merged(expression: Expression, gap: int = 1024, *, by_size: bool = True) -> Expression:
    """The same value, with no zero terms, and indices that rise from 0 by more than `gap`.

    With `by_size` they also rise by enough that no term can cancel a later one. A term with
    seeds of b bits lies within about 2^b of phi^k, either way, since its norm is at least 1.
    """
    constant, given, denominator = expression
    for term in given:
        secure_copies(3 * len(given), *term)
    terms = sorted([reflected(term) for term in given if term[1] or term[2]])
    i = 1
    while i < len(terms):
        low, high = terms[i - 1], terms[i]
        distance = high[0] - low[0]
        if distance > gap + (by_size and 2 * (seed_bits(low) + seed_bits(high))):
            i += 1
            continue
        g0, g1 = advanced(high[1], high[2], distance)
        g0, g1 = g0 + low[1], g1 + low[2]
        terms[i - 1 : i + 1] = [(low[0], g0, g1)] if g0 or g1 else []
        i = 1
    if denominator == 5 and not any(g0 % 5 or g1 % 5 for _, g0, g1 in terms):
        return constant // 5, [(k, g0 // 5, g1 // 5) for k, g0, g1 in terms], 1
    return constant, terms, denominator
