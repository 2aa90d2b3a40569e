"""The shape of a sum, from the shape of its summand."""

from contextlib import suppress
from typing import NamedTuple

from dfib._algebra.rationals import X, power
from dfib._formulas import annihilators, integrality
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.cells import Cell, Cut, ResidueCut, SignCut, all_or_cut, settled
from dfib._formulas.integrality import UNKNOWN, WHOLE, Integrality
from dfib._formulas.linear import Linear, constant, variable
from dfib._formulas.primitives import Binomial
from dfib._formulas.scope import NotLinear, Range, Scope, divided
from dfib._formulas.shapes import (
    ANY_CONSTANT,
    INTEGER,
    Shape,
    ShapeOf,
    at_index,
    product_of,
    sum_of,
)
from dfib._grammar.formula import Add, Divide, FormulaError, Multiply, Node, Series, Sum, number

MOST_MISSING = 1000  # terms of a row of binomials, at each end of a sum
_UNROLLED = 8  # a sum with no more terms than this is taken term by term
_MOST_COPIES = 512  # of one summand, from such sums within each other


def factors_of(node: Node) -> list[Node]:
    """Returns the factors, with a divisor as the quotient of 1, and with no signs."""
    match node:
        case Multiply() | Add((_,)):
            return [factor for part in node.parts for factor in factors_of(part)]
        case Divide(top, bottom):
            return [*factors_of(top), Divide(number(1, node.at), bottom, node.at)]
    return [node]


def _without(shape: Shape, letter: Range) -> Shape:
    """Returns what a summand's shape says of its sum along the other axes."""
    along = {v: each for v, each in shape.along.items() if v != letter.name}
    return Shape(along, integrality.over_range(shape.integrality, letter))


class _Summation(NamedTuple):
    node: Sum
    shape_of: ShapeOf

    def over(self, scope: Scope, letter: Range, value: Linear) -> Shape | Cut:
        """Returns the shape of the sum over that range, where the node's own letter has that value.

        The range is cut wherever the summand changes its case.
        """
        name, low, high = letter
        count = high.plus(low, -1).plus(1)
        copies = scope.copies * max(count.constant, 0)
        if count.slopes or copies > _MOST_COPIES:
            return self._as_a_whole(scope, letter, value)
        if count.constant > _UNROLLED:
            with suppress(FormulaError):  # as F(k m) has a shape only for each k
                return self._as_a_whole(scope, letter, value)
        values = (value.substituted(name, low.plus(i)) for i in range(count.constant))
        scopes = (scope._replace(copies=copies).with_index(self.node.letter, x) for x in values)
        return sum_of(self.shape_of(self.node.body, each) for each in scopes)

    def _as_a_whole(self, scope: Scope, letter: Range, value: Linear) -> Shape | Cut:
        name, count = letter.name, letter.high.plus(letter.low, -1).plus(1)
        if (is_forwards := scope.holds(count)) is not True:
            return INTEGER if is_forwards is False else is_forwards
        inner = scope.within(letter).with_index(self.node.letter, value)
        found = self._with_binomial(scope, inner, letter)
        if found is None:
            found = self._plain(inner, letter)
        if isinstance(found, ResidueCut) and found.name == name:
            return sum_of(self._residue_class(scope, letter, value, found.modulus, r)
                          for r in range(found.modulus))  # fmt: skip
        if isinstance(found, SignCut) and found.condition.slope(name):
            return self._halves(scope, letter, value, found.condition)
        return found

    def _residue_class(
        self, scope: Scope, letter: Range, value: Linear, modulus: int, rest: int
    ) -> Shape | Cut:
        """Sums every so many terms, from the one that is `rest` after the first."""
        name, low, high = letter
        if isinstance(last := divided(high.plus(low, -1).plus(-rest), modulus), Cut):
            return last
        spaced = value.substituted(name, low.plus(rest).plus(variable(name), modulus))
        return self.over(scope, Range(name, constant(0), last), spaced)

    def _halves(self, scope: Scope, letter: Range, value: Linear, condition: Linear) -> Shape | Cut:
        name, low, high = letter
        condition = condition if condition.slope(name) > 0 else condition.opposite()
        if isinstance(whole := divided(condition, condition.slope(name)), Cut):
            return whole
        start = variable(name).plus(whole, -1)  # it holds from here on
        for beyond in low.plus(start, -1), start.plus(high, -1).plus(-1):
            if isinstance(is_outside := scope.holds(beyond), Cut):
                return is_outside
            if is_outside:
                raise self.node.error("has cases that dfib cannot separate; add conditions")
        halves = Range(name, low, start.plus(-1)), Range(name, start, high)
        return sum_of(self.over(scope, half, value) for half in halves)

    def _plain(self, inner: Scope, letter: Range) -> Shape | Cut:
        """A sum is the difference of the summand's antidifference at its two bounds."""
        if isinstance(summand := self.shape_of(self.node.body, inner), Cut):
            return summand
        recurrence = annihilators.summed(summand.annihilator(letter.name))
        ends = sum_of(at_index(recurrence, bound) for bound in (letter.low, letter.high))
        return product_of([_without(summand, letter), ends])

    def _with_binomial(self, scope: Scope, inner: Scope, letter: Range) -> Shape | Cut | None:
        """Returns None, unless one factor runs across Pascal's triangle."""
        factors = factors_of(self.node.body)
        for place, factor in enumerate(factors):
            if not isinstance(factor, Binomial):
                continue
            try:
                both = all_or_cut(inner.linear(part, "") for part in factor.parts)
            except NotLinear:
                continue
            if isinstance(both, Cut):
                return both
            upper, lower = both
            way = 1 if lower.slope(letter.name) > 0 else -1
            if way * lower.slope(letter.name) > max(0, way * upper.slope(letter.name)):
                others = factors[:place] + factors[place + 1 :]
                return self._across_the_triangle(scope, inner, letter, upper, lower, others)
        return None

    def _across_the_triangle(
        self,
        scope: Scope,
        inner: Scope,
        letter: Range,
        upper: Linear,
        lower: Linear,
        others: list[Node],
    ) -> Shape | Cut | None:
        """The sum of binomial(N + a j, c + b j) r^j over all j has, along N, each root x of
        (x - 1)^b = r x^a. That is 1 + r for a row.

        A few terms may be missing at each end, where the binomial is a polynomial.
        """
        name, way = letter.name, 1 if lower.slope(letter.name) > 0 else -1
        a, b = way * upper.slope(name), way * lower.slope(name)
        if isinstance(j := divided(lower, b), Cut):
            return j
        top, c = upper.plus(j, -a), lower.plus(j, -b).constant
        first, last = (j.substituted(name, end) for end in (letter.low, letter.high)[::way])
        room = top.plus(-c).plus(last.plus(1), a - b)  # upper less lower, just after the end
        degrees = all_or_cut(
            _degree_left_out(scope, x) for x in (first.plus(-1).times(b).plus(c), room)
        )
        if isinstance(degrees, Cut) or None in degrees:
            return degrees if isinstance(degrees, Cut) else None
        if (is_natural := inner.holds(upper)) is not True:
            return None if is_natural is False else is_natural
        if (is_natural := scope.holds(top)) is not True:
            return INTEGER if is_natural is False else is_natural  # and then each term is 0
        if isinstance(rest := product_of(self.shape_of(x, inner) for x in others), Cut):
            return rest
        along_j = annihilators.powers(rest.annihilator(name), way)
        origin = j.substituted(name, constant(0)).times(-1)  # way times the letter, where j = 0
        quotient = power(X - 1, b) * power(X, max(0, -a)), power(X, max(0, a))
        along_top, zeros = annihilators.preimages(along_j, *quotient).without_zeros()
        if isinstance(is_pinned := scope.is_pinned_below(top, 0, zeros), Cut):
            return is_pinned
        # The root -1 gives 0^N, which the function leaves out. So it is the sum only after that.
        parts: list[Shape | Cut] = [
            Shape({}, UNKNOWN if top.slopes else WHOLE)
            if is_pinned
            else at_index(along_top, top, Integrality(1, (top.plus(-zeros),)))
        ]
        ends = (INTEGER, top), (at_index(along_j, last), top.plus(last, a))
        for degree, (end, index) in zip(degrees, ends, strict=True):
            if degree is not None and degree >= 0:
                parts.append(
                    product_of([end, at_index(Annihilator((X - 1) ** (degree + 1)), index)])
                )
        is_a_row = (a, b) == (0, 1) and not (first.slopes or room.slopes)
        whole = INTEGER if is_a_row else ANY_CONSTANT
        return product_of([_without(rest, letter), at_index(along_j, origin), sum_of(parts), whole])


def _degree_left_out(scope: Scope, x: Linear) -> int | Cut | None:
    """x is the lower index, or the upper less the lower, of the nearest binomial left out.

    If it is negative, nothing is left out. If it is too large or varies, the result is None.
    """
    if not x.slopes:
        return x.constant if x.constant < MOST_MISSING else None
    is_missing = scope.holds(x)
    return is_missing if isinstance(is_missing, Cut) else None if is_missing else -1


def shape_of_series(node: Series, scope: Scope, shape_of: ShapeOf) -> Shape | Cut:
    """Along the other axes, it has each recurrence that all its terms have."""
    if isinstance(low := scope.linear(node.low, "a bound of a sum"), Cut):
        return low
    name = node.letter

    def shape_in(cell: Cell) -> Shape | Cut | list[Cut]:
        found = shape_of(node.body, scope.with_index(name, cell.indices[name]))
        if isinstance(found, Shape):
            return Shape({v: each for v, each in found.along.items() if v != name}, UNKNOWN)
        if name in found.names and len(found.names) > 1:
            raise node.error("has cases that dfib cannot separate")
        return found if name in found.names else [found]  # the others are for the caller to make

    answers = settled([Cell((name,), {name: low.plus(variable(name))})], shape_in, node)
    return sum_of(x[0] if isinstance(x, list) else x for x in answers)


def shape_of_sum(node: Sum, scope: Scope, shape_of: ShapeOf) -> Shape | Cut:
    bounds = all_or_cut(scope.linear(x, "a bound of a sum") for x in (node.low, node.high))
    if isinstance(bounds, Cut):
        return bounds
    return _Summation(node, shape_of).over(
        scope, Range(node.letter, *bounds), variable(node.letter)
    )
