"""The sign, length, first digits and last digits of a value that may be far too large to compute.

Exact algebra comes first, and leaves a short value, gibonaccis alone, or modes. Gibonaccis are
estimated by Binet's formula, and modes are enclosed in balls. Only certain digits are given.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from dfib._algebra.expressions import added, without_cancellation
from dfib._algebra.records import Expression, Term
from dfib._arithmetic.integers import from_decimal, power
from dfib._integer import mpz
from dfib._ladders.recurrence import is_quicker_than_algebra
from dfib._system.lazy import LazyModule
from dfib._views import powers_of_phi
from dfib._views.digits import decimal, digits_of
from dfib._views.powers_of_phi import bits_in, dwarfs, secure_precision, separated_or_evaluated
from dfib._views.values import QUICK_BITS, is_within, residue, value

if TYPE_CHECKING:
    from dfib._views import balls
else:
    balls = LazyModule("dfib._views.balls", globals())

_GUARD_DIGITS = 12
_PRIME = 2**61 - 1


class Head(NamedTuple):
    """The first digits of the absolute value, and how many digits it has."""

    digits: str
    length: int


class Uncertain(ValueError):
    """Neither the algebra nor the balls settle it, and the value is too large to compute."""


def _has_few_bits(x: Expression, count: int, *, are_modes: bool) -> bool:
    """Whether the value is quick by any method, or is not much longer than `count` digits."""
    order = sum(len(term.signature) for term in x.terms)
    bits = QUICK_BITS // order + 16 * bits_in(count) + 2 * x.longest
    return is_within(x, bits, are_modes=are_modes)


def _is_short(x: Expression, count: int, *, are_modes: bool) -> bool:
    """Whether the whole value is the quicker way to its first `count` digits."""
    return _has_few_bits(x, count, are_modes=are_modes) or (
        is_within(Expression(x.constant, x.gibonaccis), QUICK_BITS)
        and all(map(is_quicker_than_algebra, x.terms))
    )


def _evaluated_or_as_modes(x: Expression, count: int) -> Expression:
    """If it still has terms, they are modes, and it is long beside `count` digits."""
    if x.terms and not _is_short(x, count, are_modes=False):
        x = without_cancellation(x)
        if not x.terms or not _is_short(x, count, are_modes=True):
            return x
    return Expression(value(x)) if x.terms else x


def _guards(x: Expression) -> Iterator[int]:
    """Digits to spare. Long initial terms can hide how small the largest mode is."""
    yield from (_GUARD_DIGITS, 100, 1000)
    if x.longest > 1000:
        yield x.longest * max(len(term.signature) for term in x.terms)


def _as_a_last_resort(x: Expression) -> Expression:
    try:
        return Expression(value(x))
    except (OverflowError, MemoryError):
        raise Uncertain(
            "these digits cannot be made certain: the value is too large to compute, and is too "
            "near a round number, or its order times k is too large, for ball arithmetic"
        ) from None


def _has_no_negative_numbers(x: Expression) -> bool:
    numbers = [x.constant, *(min(g.index, g.g0, g.g1) for g in x.gibonaccis)]
    return min(numbers + [min(term.signature + term.initial) for term in x.terms]) >= 0


def sign(x: Expression) -> int:
    if x.terms and _has_no_negative_numbers(x) and residue(x, _PRIME):  # at any order
        return 1
    x = _evaluated_or_as_modes(x, 1)
    if x.terms:
        for guard in _guards(x):
            bounds = balls.bounds(x, bits_in(guard))
            if bounds is not None and bounds.sign:
                return bounds.sign
        x = _as_a_last_resort(x)
    return powers_of_phi.sign(x)


def _head_of_gibonaccis(x: Expression, count: int) -> Head:
    """Precision doubles until the digits are certain. For a round number that never happens, but
    then the precision grows until the value is small beside it, and is computed."""
    guard = _GUARD_DIGITS
    while (found := powers_of_phi.estimate(x, count + guard)) is not None:
        spare = found.digits[count:-1]  # unless these are all 0 or all 9, the error stops in them
        if spare.strip("0") and spare.strip("9"):
            return Head(found.digits[:count], int(found.exponent + len(found.digits)))
        guard *= 2
    digits = decimal(x).removeprefix("-")
    return Head(digits[: min(count, len(digits))], len(digits))


def _head_in_a_ball(x: Expression, count: int, guard: int) -> Head | None:
    """Where the ball holds one round number, as it does for 10^n - 1, the sign of the exact
    difference from it says which end is right."""
    bounds = balls.bounds(x, bits_in(count + guard))
    if bounds is None or not bounds.sign:
        return None
    low, high = digits_of(bounds.low), digits_of(bounds.high)
    if len(low) < count + _GUARD_DIGITS // 2:
        return None
    below, above = (Head(end[:count], int(len(end) + bounds.exponent)) for end in (low, high))
    if below == above:
        return below
    if bounds.high - bounds.low > power(10, len(low) - count - 1):
        return None
    round_number = Term(
        mpz(above.length - count), (10,), (bounds.sign * from_decimal(above.digits),)
    )
    try:
        excess = bounds.sign * sign(added(x, Expression(0, (), (round_number,)), -1))
    except Uncertain:
        return None
    return above if excess >= 0 else below


def head(x: Expression, count: int) -> Head:
    x = _evaluated_or_as_modes(x, count)
    if x.terms:
        secure_precision(bits_in(count))
        for guard in _guards(x):
            if found := _head_in_a_ball(x, count, guard):
                return found
        x = _as_a_last_resort(x)
    return _head_of_gibonaccis(x, count)


def tail(x: Expression, count: int) -> str:
    """The last `count` digits of the absolute value."""
    if x.terms and (count > QUICK_BITS or _has_few_bits(x, count, are_modes=False)):
        x = _evaluated_or_as_modes(x, count)
    if not x.terms and not dwarfs(x := separated_or_evaluated(x, bits_in(count)), bits_in(count)):
        digits = decimal(x).removeprefix("-")
        return digits[-min(count, len(digits)) :]
    secure_precision(bits_in(count))
    modulus = power(10, count)
    rest = residue(x, modulus)
    digits = digits_of(modulus - rest if rest and sign(x) < 0 else rest)
    if len(digits) < count and x.terms:  # the zeros in front are the value's only if it is longer
        return digits.zfill(min(count, head(x, 1).length))
    return digits.zfill(count)
