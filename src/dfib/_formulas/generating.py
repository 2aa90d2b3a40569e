"""A sequence from its generating function, which is a quotient of polynomials."""

from functools import reduce
from typing import NamedTuple

from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import (
    ONE,
    Polynomial,
    TooLarge,
    X,
    gcd,
    monic,
    power,
    rational,
    require_room,
    reversal,
    times,
    valuation,
)
from dfib._formulas.primitives import Named
from dfib._formulas.rules import number_in
from dfib._grammar.formula import Add, Divide, Multiply, Node, Power, Variable


class _Quotient(NamedTuple):
    top: Polynomial
    bottom: Polynomial

    def times(self, other: "_Quotient") -> "_Quotient":
        return _Quotient(times(self.top, other.top), times(self.bottom, other.bottom))

    def plus(self, other: "_Quotient") -> "_Quotient":
        if self.bottom == other.bottom:
            return _Quotient(self.top + other.top, self.bottom)
        common = gcd(monic(self.bottom), other.bottom)
        mine, theirs = other.bottom // common, self.bottom // common
        return _Quotient(times(self.top, mine) + times(other.top, theirs), times(self.bottom, mine))

    def inverse(self, node: Node) -> "_Quotient":
        if self.top == 0:
            raise node.error("divides by zero")
        return _Quotient(self.bottom, self.top)


def _of_operation(node: Node) -> _Quotient:
    match node:
        case Add(terms, signs):
            signed = zip(signs, map(_quotient, terms), strict=True)
            return reduce(_Quotient.plus, (_Quotient(sign * x.top, x.bottom) for sign, x in signed))
        case Multiply(factors):
            return reduce(_Quotient.times, map(_quotient, factors))
        case Divide(top, bottom):
            return _quotient(top).times(_quotient(bottom).inverse(node))
        case Power(base, exponent) if not exponent.letters and (k := number_in(exponent)) % 1 == 0:
            x = _quotient(base) if k >= 0 else _quotient(base).inverse(node)
            return _Quotient(power(x.top, abs(int(k))), power(x.bottom, abs(int(k))))
    raise node.error("is not a quotient of polynomials, so the sequence is not C-finite")


def _quotient(node: Node) -> _Quotient:
    if isinstance(node, Variable):
        return _Quotient(X, ONE)
    if not node.letters:
        return _Quotient(rational(number_in(node)) * ONE, ONE)
    try:
        return _of_operation(node)
    except TooLarge as error:
        raise node.error(f"is too large: {error}") from None


def sequence_of(node: Node, offset: int | None) -> Named:
    """Returns its coefficients from x^offset on."""
    top, bottom = _quotient(node)
    first = valuation(top) - valuation(bottom) if top != 0 else offset or 0
    if first < 0 and offset is None:
        raise node.error(f"starts at x^{first}; give an offset")
    top, bottom, offset = (*(p.right_shift(valuation(p)) for p in (top, bottom)), offset or 0)
    length = max(top.length(), bottom.degree())
    sequence = CFinite.of_fraction(
        reversal(top, length) / bottom[0], reversal(bottom, length + 1) / bottom[0]
    )
    require_room(first - offset, 0)
    if offset <= first:
        return Named(sequence.after([0] * (first - offset)), offset)
    return Named(sequence.subsequence(1, offset - first), offset)
