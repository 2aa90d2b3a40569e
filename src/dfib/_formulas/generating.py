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
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import Named, expanded
from dfib._grammar.tree import Node, error_at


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
            raise error_at(node, "divides by zero")
        return _Quotient(self.bottom, self.top)


def _of_operation(node: Node) -> _Quotient:
    if node.kind == "add":
        signed = zip(node.value, map(_quotient, node.children), strict=True)
        return reduce(_Quotient.plus, (_Quotient(sign * x.top, x.bottom) for sign, x in signed))
    if node.kind == "multiply":
        return reduce(_Quotient.times, map(_quotient, node.children))
    if node.kind == "divide":
        top, bottom = map(_quotient, node.children)
        return top.times(bottom.inverse(node))
    if node.kind == "power" and not node.children[1].variables():
        base, k = _quotient(node.children[0]), _quotient(node.children[1]).top[0]
        if k.q == 1:
            base = base if k >= 0 else base.inverse(node)
            return _Quotient(power(base.top, abs(int(k.p))), power(base.bottom, abs(int(k.p))))
    raise error_at(node, "is not a quotient of polynomials, so the sequence is not C-finite")


def _quotient(node: Node) -> _Quotient:
    if node.kind == "variable":
        return _Quotient(X, ONE)
    if not node.variables():
        return _Quotient(rational(Evaluator().function(expanded(node, {}))({})) * ONE, ONE)
    try:
        return _of_operation(node)
    except TooLarge as error:
        raise error_at(node, f"is too large: {error}") from None


def sequence_of(node: Node, offset: int | None) -> Named:
    """Its coefficients from x^offset on."""
    top, bottom = _quotient(node)
    first = valuation(top) - valuation(bottom) if top != 0 else offset or 0
    if first < 0 and offset is None:
        raise error_at(node, f"starts at x^{first}; give an offset")
    top, bottom, offset = (*(p.right_shift(valuation(p)) for p in (top, bottom)), offset or 0)
    length = max(top.length(), bottom.degree())
    sequence = CFinite.of_fraction(
        reversal(top, length) / bottom[0], reversal(bottom, length + 1) / bottom[0]
    )
    require_room(first - offset, 0)
    if offset <= first:
        return Named(sequence.after([0] * (first - offset)), offset)
    return Named(sequence.subsequence(1, offset - first), offset)
