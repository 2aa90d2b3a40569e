"""The value and the residue of any expression."""

from typing import TYPE_CHECKING

from dfib import _core
from dfib._algebra.gibonacci import seed_bits
from dfib._algebra.records import Expression
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import add, divide, least_residue, multiply
from dfib._arithmetic.kernel import verify
from dfib._integer import mpz
from dfib._system.lazy import LazyModule

if TYPE_CHECKING:
    from dfib._algebra import expressions
    from dfib._ladders import recurrence
else:
    expressions = LazyModule("dfib._algebra.expressions", globals())
    recurrence = LazyModule("dfib._ladders.recurrence", globals())

QUICK_BITS = 1 << 20  # a value this long is found sooner than FLINT is imported
_CHECK_PRIME = 2**61 - 1


def is_within(x: Expression, bits: int, *, are_modes: bool = False) -> bool:
    """Whether each part plainly has no more than about that many bits."""
    sizes = [abs(g.index) * 7 // 10 + seed_bits(g) for g in x.gibonaccis]
    return max([x.constant.bit_length(), *sizes]) <= bits and all(
        (are_modes or not recurrence.is_far(term)) and recurrence.is_within(term, bits)
        for term in x.terms
    )


def _sum_of_parts(x: Expression) -> mpz:
    total = _core.evaluate_at_any_indices(Expression(x.constant, x.gibonaccis))
    for term in sorted(x.terms, key=lambda term: -term.index):  # most likely to be refused first
        total = add(total, recurrence.term_value(term))
    return divide(total, x.denominator)[0]


def value(x: Expression) -> mpz:
    if not x.terms:
        return _core.evaluate_at_any_indices(x)
    if term := x.lone_term:
        return recurrence.term_value(term)
    if len(x.terms) + len(x.gibonaccis) == 1 or is_within(x, QUICK_BITS):
        return _sum_of_parts(x)
    found = _sum_of_parts(expressions.without_cancellation(x))
    verify(least_residue(found, _CHECK_PRIME), residue(x, _CHECK_PRIME))
    return found


def residue(x: Expression, modulus: int) -> mpz:
    if not x.terms:
        return _core.residue(x, modulus)
    if term := x.lone_term:
        return recurrence.term_residue(term, modulus)
    wider = multiply(modulus, x.denominator)
    parts = [recurrence.term_residue(term, wider) for term in x.terms]
    parts.append(_core.residue(Expression(x.constant, x.gibonaccis), wider))
    secure_copies(2, [wider])
    return divide(least_residue(sum(parts), wider), x.denominator)[0]
