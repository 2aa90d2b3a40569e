"""Comparing expressions by value, with each other and with Python's real numbers."""

import sys
from typing import Any, NamedTuple

from dfib._algebra.expressions import added
from dfib._algebra.records import Expression, Term
from dfib._algebra.terms import expression_of_terms
from dfib._arithmetic.arguments import integer
from dfib._arithmetic.integers import divide, from_decimal
from dfib._views import ends
from dfib._views.values import residue

_PRIME = 2**127 - 1


class Real(NamedTuple):
    """A finite number, as its floor and whether it is more than that."""

    floor: Expression
    has_fraction: bool


def _of_decimal(number: Any) -> Real:
    """Its exponent may be far too large to expand."""
    negative, digits, exponent = number.as_tuple()
    whole = (-1 if negative else 1) * from_decimal("".join(map(str, digits)))
    if exponent >= 0:
        return Real(expression_of_terms(0, [Term(exponent, (10,), (whole,))]), False)
    floor, rest = divide(whole, integer(10 ** min(-exponent, len(digits)), "the operand"))
    return Real(Expression(floor), bool(rest))


def as_real(number: Any) -> Real | None:
    """For a float, a fraction or the like; None if it is infinite or not a number."""
    decimal = sys.modules.get("decimal")
    if decimal is not None and isinstance(number, decimal.Decimal):
        return _of_decimal(number) if number.is_finite() else None
    try:
        if hasattr(number, "denominator"):
            numerator, denominator = number.numerator, number.denominator
        else:
            numerator, denominator = number.as_integer_ratio()
    except (OverflowError, ValueError):
        return None
    floor, rest = divide(integer(numerator, "the operand"), integer(denominator, "the operand"))
    return Real(Expression(floor), bool(rest))


def sign(x: Expression) -> int:
    try:
        return ends.sign(x)
    except ends.Uncertain:
        raise TypeError(
            "dfib cannot decide this: the values are too large to compute, too close for ball "
            "arithmetic, and not at tied indices; compare residues or digits"
        ) from None


def compare(x: Expression, y: Real) -> int:
    """The sign of x - y."""
    return sign(added(x, y.floor, -1)) or -y.has_fraction


def are_equal(x: Expression, y: Real) -> bool:
    difference = added(x, y.floor, -1)
    if y.has_fraction or (difference.terms and residue(difference, _PRIME)):
        return False
    return sign(difference) == 0
