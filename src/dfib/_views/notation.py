"""An expression as a formula in F and L, as text and as LaTeX."""

from dfib._algebra.terms import advanced
from dfib._arithmetic.aliases import Expression, Term
from dfib._views.digits import decimal

_SHIFTS = sorted(range(-6, 7), key=abs)


def _summands(term: Term) -> list[tuple[int, str, int]]:
    """The term as multiples of F and L, each (coefficient, letter, index); as one if it can be."""
    k, g0, g1 = term
    for shift in _SHIFTS:
        first, second = advanced(g0, g1, shift)
        if first == 0:
            return [(second, "F", k - shift)]
        if first == 2 * second:
            return [(second, "L", k - shift)]
    if g0 % 2 == 0:
        return [(g0 // 2, "L", k), (g1 - g0 // 2, "F", k)]
    return [(g1, "F", k), (g0, "F", k - 1)]


def _sum(constant: int, terms: list[Term], number: str, times: str) -> str:
    pieces = []
    for term in terms:
        for coefficient, letter, index in _summands(term):
            factor = "" if abs(coefficient) == 1 else decimal(abs(coefficient), (), 1) + times
            pieces.append((coefficient, factor + number.format(letter, decimal(index, (), 1))))
    if constant or not pieces:
        pieces.append((constant, decimal(abs(constant), (), 1)))
    text = " ".join(f"{'-' if sign < 0 else '+'} {piece}" for sign, piece in pieces)
    return text[2:] if text[0] == "+" else "-" + text[2:]


def as_text(expression: Expression) -> str:
    constant, terms, denominator = expression
    numerator = _sum(constant, list(reversed(terms)), "{}({})", "*")
    return numerator if denominator == 1 else f"({numerator})/{denominator}"


def as_latex(expression: Expression) -> str:
    constant, terms, denominator = expression
    numerator = _sum(constant, list(reversed(terms)), "{}_{{{}}}", " ")
    return numerator if denominator == 1 else rf"\frac{{{numerator}}}{{{denominator}}}"
