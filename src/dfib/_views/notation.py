"""An expression as text and as LaTeX."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from dfib._algebra.gibonacci import advanced
from dfib._algebra.records import Expression, Gibonacci, Term
from dfib._views.digits import digits_of
from dfib._views.ends import head, tail
from dfib._views.typesetting import multiple, power, signed_sum

_Piece = TypeVar("_Piece")

_LONGEST_BRIEF = 133  # bits: 40 digits
_SHIFTS = sorted(range(-6, 7), key=abs)
_LETTERS = "abcdghpquvw"


class Summand(NamedTuple):
    coefficient: int
    letter: str
    subscript: int


def summands(g: Gibonacci) -> list[Summand]:
    """Splits a gibonacci into multiples of F and L, and into only one if it can."""
    k, g0, g1 = g.index, g.g0, g.g1
    for shift in _SHIFTS:
        first, second = advanced(g0, g1, shift)
        if first == 0:
            return [Summand(second, "F", k - shift)]
        if first == 2 * second:
            return [Summand(second, "L", k - shift)]
    if g0 % 2 == 0:
        return [Summand(g0 // 2, "L", k), Summand(g1 - g0 // 2, "F", k)]
    return [Summand(g1, "F", k), Summand(g0, "F", k - 1)]


def _brief(value: int) -> str:
    if value.bit_length() <= _LONGEST_BRIEF:
        return digits_of(value)
    first, length = head(Expression(value), 10)
    sign = "-" if value < 0 else ""
    return f"{sign}{first}...{tail(Expression(value), 10)} ({length} digits)"


class _Style(NamedTuple):
    number: Callable[[int], str]
    term: str = "{}({})"
    times: str = "*"
    fraction: str = "({})/{}"
    where: str = " where "
    comma: str = ", "
    power: str = "{}^{}"
    times_number: str = "*"
    most_pieces: int | None = None

    def some(self, pieces: list[_Piece], ellipsis: _Piece) -> list[_Piece]:
        if self.most_pieces is None or len(pieces) <= self.most_pieces:
            return pieces
        return [*pieces[: self.most_pieces - 2], ellipsis, pieces[-1]]

    def joined(self, multiples: list[tuple[int, str]]) -> str:
        """Writes a sum of multiples of symbols. An empty symbol stands for 1."""
        return signed_sum(
            multiple(self.number(coefficient), symbol, self.times_before(symbol))
            for coefficient, symbol in self.some(multiples, (1, "..."))
        )

    def times_before(self, symbol: str) -> str:
        return self.times_number if symbol[:1].isdigit() else self.times


_STYLES = {
    "text": _Style(digits_of),
    "brief": _Style(_brief, most_pieces=12),
    "latex": _Style(
        digits_of,
        term="{}_{{{}}}",
        times=" ",
        fraction=r"\frac{{{}}}{{{}}}",
        where=r"\text{ where }",
        comma=r",\ ",
        power="{}^{{{}}}",
        times_number=r" \cdot ",
    ),
}


def _letter(place: int) -> str:
    return _LETTERS[place] if place < len(_LETTERS) else f"s{place}"


def _definition(term: Term, letter: str, style: _Style, offset: int = 0) -> str:
    """Writes the term's rule and its initial terms."""
    a = partial(style.term.format, letter)
    rule = style.joined([(c, a(f"n-{lag}")) for lag, c in enumerate(term.signature, 1) if c])
    shown = style.some(list(range(len(term.initial))), -1)
    initial = [
        "..." if i < 0 else f"{a(style.number(i + offset))} = {style.number(term.initial[i])}"
        for i in shown
    ]
    return style.comma.join([f"{a('n')} = {rule}", *initial])


def _power(term: Term, style: _Style) -> tuple[int, str]:
    (base,), (factor,) = term.signature, term.initial
    return factor, power(style.number(base), style.number(term.index), style.power)


def of_expression(x: Expression, name: str) -> str:
    style = _STYLES[name]
    named = {_letter(i): t for i, t in enumerate(t for t in x.terms if len(t.signature) > 1)}
    multiples = [(1, style.term.format(a, style.number(term.index))) for a, term in named.items()]
    multiples += [_power(term, style) for term in x.terms if len(term.signature) == 1]
    multiples += [
        (coefficient, style.term.format(letter, style.number(index)))
        for g in reversed(x.gibonaccis)
        for coefficient, letter, index in summands(g)
    ]
    if x.constant:
        multiples.append((x.constant, ""))
    text = style.joined(multiples)
    if x.denominator != 1:
        text = style.fraction.format(text, style.number(x.denominator))
    if not named:
        return text
    definitions = [_definition(term, letter, style) for letter, term in named.items()]
    return text + style.where + "; ".join(style.some(definitions, "..."))


def of_term(term: Term, offset: int, name: str) -> str:
    style = _STYLES[name]
    wanted = style.term.format("a", style.number(term.index))
    return wanted + style.where + _definition(term, "a", style, offset)
