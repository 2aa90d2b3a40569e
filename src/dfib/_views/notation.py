"""A formula in F and L, or a recurrence, as text and as LaTeX."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from dfib._algebra.gibonacci import advanced
from dfib._arithmetic.aliases import Expression, Gibonacci, Term
from dfib._views.digits import decimal
from dfib._views.ends import head_and_length, tail

_Piece = TypeVar("_Piece")

_LONGEST_BRIEF = 133  # bits: 40 digits
_SHIFTS = sorted(range(-6, 7), key=abs)


def summands(term: Gibonacci) -> list[tuple[int, str, int]]:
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


def _full(value: int) -> str:
    return decimal(value, (), 1)


def _brief(value: int) -> str:
    if value.bit_length() <= _LONGEST_BRIEF:
        return _full(value)
    head, length = head_and_length((value, (), 1), 10)
    return f"{'-' * (value < 0)}{head}...{tail((value, (), 1), 10)} ({length} digits)"


class _Style(NamedTuple):
    number: Callable[[int], str]
    term: str = "{}({})"
    times: str = "*"
    fraction: str = "({})/{}"
    where: str = " where "
    comma: str = ", "
    most_pieces: int | None = None

    def some(self, pieces: list[_Piece], ellipsis: _Piece) -> list[_Piece]:
        if self.most_pieces is None or len(pieces) <= self.most_pieces:
            return pieces
        return [*pieces[: self.most_pieces - 2], ellipsis, pieces[-1]]

    def joined(self, multiples: list[tuple[int, str]]) -> str:
        """A sum of multiples of symbols. An empty symbol stands for 1."""
        text = ""
        for coefficient, symbol in self.some(multiples, (1, "...")) or [(0, "")]:
            factor = "" if symbol and abs(coefficient) == 1 else self.number(abs(coefficient))
            text += " - " if coefficient < 0 else " + "
            text += self.times.join(filter(None, (factor, symbol)))
        return text[3:] if text[1] == "+" else "-" + text[3:]


_STYLES = {
    "text": _Style(_full),
    "brief": _Style(_brief, most_pieces=12),
    "latex": _Style(_full, "{}_{{{}}}", " ", r"\frac{{{}}}{{{}}}", r"\text{ where }", r",\ "),
}


def of_expression(expression: Expression, name: str) -> str:
    style, (constant, terms, denominator) = _STYLES[name], expression
    multiples = [
        (coefficient, style.term.format(letter, style.number(index)))
        for term in reversed(terms)
        for coefficient, letter, index in summands(term)
    ]
    numerator = style.joined(multiples + [(constant, "")] * bool(constant))
    if denominator == 1:
        return numerator
    return style.fraction.format(numerator, style.number(denominator))


def of_term(member: Term, name: str) -> str:
    """The member, its rule and its initial terms."""
    style, (n, signature, initial) = _STYLES[name], member
    a = partial(style.term.format, "a")
    rule = style.joined([(c, a(f"n-{lag}")) for lag, c in enumerate(signature, 1) if c])
    shown = style.some(list(range(len(initial))), -1)
    terms = ["..." if i < 0 else f"{a(i)} = {style.number(initial[i])}" for i in shown]
    return a(style.number(n)) + style.where + style.comma.join([f"{a('n')} = {rule}", *terms])
