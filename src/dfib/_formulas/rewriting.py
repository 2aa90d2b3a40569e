"""Other forms of a formula: as a quotient, and as a linear combination of some of its parts."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.work import spend
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.primitives import Abs
from dfib._formulas.summation import factors_of
from dfib._grammar.formula import (
    Add,
    Divide,
    Multiply,
    Node,
    Power,
    Series,
    Sum,
    negative,
    number,
)
from dfib._grammar.lexer import Span


def product(factors: Iterable[Node], at: Span) -> Node:
    parts = tuple(factors)
    return Multiply(parts, at) if parts[1:] else parts[0] if parts else number(1, at)


def total(terms: Iterable[Node], at: Span) -> Node:
    parts = tuple(terms)
    return Add(parts, (1,) * len(parts), at) if parts[1:] else parts[0] if parts else number(0, at)


class Summand(NamedTuple):
    coefficient: Node
    unknown: Node | None


def linear_in(node: Node, is_unknown: Callable[[Node], bool], cause: str) -> Iterator[Summand]:
    """Yields summands whose coefficients hold no unknown, or raises an error with that cause."""

    def has_unknown(part: Node) -> bool:
        spend(part.size // 4)
        return any(map(is_unknown, part.walk()))

    at = node.at
    match node:
        case _ if is_unknown(node):
            yield Summand(number(1, at), node)
        case _ if not has_unknown(node):
            yield Summand(node, None)
        case Add(terms, signs):
            for term, sign in zip(terms, signs, strict=True):
                for c, unknown in linear_in(term, is_unknown, cause):
                    yield Summand(c if sign > 0 else negative(c), unknown)
        case Multiply(factors) if len(places := [x for x in factors if has_unknown(x)]) == 1:
            others = [x for x in factors if x is not places[0]]
            for c, unknown in linear_in(places[0], is_unknown, cause):
                yield Summand(product([c, *others], at), unknown)
        case Divide(top, bottom) if not has_unknown(bottom):
            for c, unknown in linear_in(top, is_unknown, cause):
                yield Summand(Divide(c, bottom, at), unknown)
        case _:
            raise node.error(cause)


class Quotient(NamedTuple):
    top: Node
    bottom: tuple[Node, ...] = ()  # its factors


class Divisor(NamedTuple):
    formula: Node
    proviso: str  # in the statement's own words, that it is not zero
    is_summed: bool = False  # then an empty sum is defined, though it is zero


class Clearing:
    """Makes quotients of formulas, which equal them wherever none of the `divisors` is zero.

    A divisor that is a product of constants and their powers has a recurrence, and stays.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self.divisors: list[Divisor] = []

    def _varies(self, node: Node) -> bool:
        return not node.letters.issubset(self._evaluator.ring.parameters)

    def _must_go(self, divisor: Node) -> bool:
        bases = (x.base if isinstance(x, Power) else x for x in factors_of(divisor))
        return any(map(self._varies, bases))

    def _exponent(self, node: Power) -> mpq | None:
        value = None if node.exponent.letters else self._evaluator.function(node.exponent)({})
        return value if isinstance(value, mpq) else None

    def divides_within(self, node: Sum | Series) -> bool:
        """Says whether a divisor that must go depends on the sum's letter."""
        inner = Clearing(self._evaluator)
        inner.quotient(node.body)
        return any(node.letter in divisor.formula.letters for divisor in inner.divisors)

    def _inverse(self, node: Node, whole: Node) -> Quotient:
        """Within a definition, every part stands where the call does."""
        top, bottom = self.quotient(node)
        factors = top.factors if isinstance(top, Multiply) else (top,)
        gone = tuple(x for x in factors if self._must_go(x))
        for x in gone:
            words = "defined" if x.at == whole.at else "!= 0"
            self.divisors.append(Divisor(x, f"{x.at.plain} {words}"))
        kept = product((x for x in factors if x not in gone), node.at)
        return Quotient(Divide(product(bottom, node.at), kept, node.at), gone)

    def _of_sum(self, node: Add) -> Quotient:
        """The terms go over a common denominator, in which factors written alike are shared."""
        parts = list(map(self.quotient, node.terms))
        named = {x.structure(): x for part in parts for x in part.bottom}
        if not named:
            return Quotient(node)
        counts = [Counter(x.structure() for x in part.bottom) for part in parts]
        common: Counter[tuple[object, ...]] = Counter()
        for each in counts:
            common |= each
        spend(len(parts) * common.total())
        terms = (
            product([part.top, *(named[key] for key in (common - own).elements())], node.at)
            for part, own in zip(parts, counts, strict=True)
        )
        bottom = tuple(named[key] for key in common.elements())
        return Quotient(Add(tuple(terms), node.signs, node.at), bottom)

    def _of_product(self, node: Node, parts: list[Quotient]) -> Quotient:
        bottom = tuple(x for part in parts for x in part.bottom)
        return Quotient(product((part.top for part in parts), node.at), bottom)

    def _of_power(self, node: Power) -> Quotient:
        k, at = self._exponent(node), node.at
        if k is None:
            return Quotient(node)
        top, bottom = self.quotient(node.base) if k >= 0 else self._inverse(node.base, node)
        size = number(abs(k), at)
        return Quotient(Power(top, size, at), tuple(Power(x, size, at) for x in bottom))

    def quotient(self, node: Node) -> Quotient:
        spend(1)
        met = len(self.divisors)
        match node:
            case _ if not self._varies(node):
                return Quotient(node)
            case Add():
                found = self._of_sum(node)
            case Multiply(factors):
                found = self._of_product(node, list(map(self.quotient, factors)))
            case Divide(top, bottom):
                found = self._of_product(node, [self.quotient(top), self._inverse(bottom, node)])
            case Power():
                found = self._of_power(node)
            case Abs(value):
                top, factors = self.quotient(value)
                found = Quotient(Abs(top, node.at), tuple(Abs(x, x.at) for x in factors))
            case Sum(letter, low, high, body) if not self.divides_within(node):
                summand, factors = self.quotient(body)
                self.divisors[met:] = [x._replace(is_summed=True) for x in self.divisors[met:]]
                found = Quotient(Sum(letter, low, high, summand, node.at), factors)
            case _:
                return Quotient(node)
        return found if len(self.divisors) > met else Quotient(node)


def divisors_in(node: Node, evaluator: Evaluator) -> list[Node]:
    """Returns those whose zeros leave the node undefined, apart from any within running sums."""
    clearing = Clearing(evaluator)
    clearing.quotient(node)
    return [divisor.formula for divisor in clearing.divisors if not divisor.is_summed]
