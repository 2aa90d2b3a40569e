"""A formula in F and L, or a recurrence, as text and as LaTeX."""

from dfib._algebra.terms import advanced
from dfib._arithmetic.aliases import Expression, Member, Term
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


def _text(value: int) -> str:
    return decimal(value, (), 1)


def _joined(summands: list[tuple[int, str]], times: str) -> str:
    """A sum of multiples of symbols. An empty symbol stands for 1."""
    text = ""
    for coefficient, symbol in summands or [(0, "")]:
        factor = "" if symbol and abs(coefficient) == 1 else _text(abs(coefficient))
        text += f" {'-' if coefficient < 0 else '+'} " + times.join(filter(None, (factor, symbol)))
    return text[3:] if text[1] == "+" else "-" + text[3:]


def _sum(constant: int, terms: list[Term], number: str, times: str) -> str:
    summands = [
        (coefficient, number.format(letter, _text(index)))
        for term in terms
        for coefficient, letter, index in _summands(term)
    ]
    return _joined(summands + [(constant, "")] * bool(constant), times)


def as_text(expression: Expression) -> str:
    constant, terms, denominator = expression
    numerator = _sum(constant, list(reversed(terms)), "{}({})", "*")
    return numerator if denominator == 1 else f"({numerator})/{denominator}"


def as_latex(expression: Expression) -> str:
    constant, terms, denominator = expression
    numerator = _sum(constant, list(reversed(terms)), "{}_{{{}}}", " ")
    return numerator if denominator == 1 else rf"\frac{{{numerator}}}{{{denominator}}}"


def member_notation(member: Member, *, latex: bool) -> str:
    """The member, its rule and its initial terms."""
    n, signature, initial = member
    name, times = ("a_{{{}}}", " ") if latex else ("a({})", "*")
    rule = _joined([(c, name.format(f"n-{lag}")) for lag, c in enumerate(signature, 1) if c], times)
    terms = [f"{name.format(i)} = {_text(term)}" for i, term in enumerate(initial)]
    where, comma = (r"\text{ where }", r",\ ") if latex else (" where ", ", ")
    return name.format(_text(n)) + where + comma.join([f"{name.format('n')} = {rule}", *terms])
