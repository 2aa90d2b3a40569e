"""The shape of a sum, from the shape of its summand."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from dfib._algebra.rationals import ONE, X
from dfib._formulas import annihilators, integrality
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.cells import Cut, ResidueCut, SignCut, all_or_cut
from dfib._formulas.integrality import UNKNOWN, WHOLE, Integrality
from dfib._formulas.linear import Linear, constant, variable
from dfib._formulas.primitives import Binomial
from dfib._formulas.scope import NotLinear, Range, Scope, divided
from dfib._formulas.shapes import INTEGER, Shape, at_index, product_of, sum_of
from dfib._grammar.formula import Add, Divide, Multiply, Node, Sum, number

ShapeOf: TypeAlias = Callable[[Node, Scope], Shape | Cut]

MOST_MISSING = 1000  # terms of a row of binomials, at each end of a sum
_UNROLLED = 8  # a sum with no more terms than this is taken term by term
_MOST_COPIES = 512  # of one summand, from such sums within each other


def factors_of(node: Node) -> list[Node]:
    """With a divisor as the quotient of 1, and no signs."""
    match node:
        case Multiply() | Add((_,)):
            return [factor for part in node.parts for factor in factors_of(part)]
        case Divide(top, bottom):
            return [*factors_of(top), Divide(number(1, node.at), bottom, node.at)]
    return [node]


def _without(shape: Shape, letter: Range) -> Shape:
    """What a summand's shape says of its sum along the other axes."""
    along = {v: each for v, each in shape.along.items() if v != letter.name}
    return Shape(along, integrality.over_range(shape.integrality, letter))


class _Summation(NamedTuple):
    node: Sum
    shape_of: ShapeOf

    def over(self, scope: Scope, letter: Range, value: Linear) -> Shape | Cut:
        """Over that range, where the node's own letter has that value. The range is cut wherever
        the summand changes its case."""
        name, low, high = letter
        count = high.plus(low, -1).plus(1)
        copies = scope.copies * max(count.constant, 0)
        if not count.slopes and count.constant <= _UNROLLED and copies <= _MOST_COPIES:
            values = (value.substituted(name, low.plus(i)) for i in range(count.constant))
            scopes = (scope._replace(copies=copies).with_index(self.node.letter, x) for x in values)
            return sum_of(self.shape_of(self.node.summand, each) for each in scopes)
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
        """Every so many terms, from the one that is `rest` after the first."""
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
        if isinstance(summand := self.shape_of(self.node.summand, inner), Cut):
            return summand
        recurrence = annihilators.summed(summand.annihilator(letter.name))
        ends = sum_of(at_index(recurrence, bound) for bound in (letter.low, letter.high))
        return product_of([_without(summand, letter), ends])

    def _with_binomial(self, scope: Scope, inner: Scope, letter: Range) -> Shape | Cut | None:
        """None, unless one factor runs along a row of binomials."""
        factors = factors_of(self.node.summand)
        for place, factor in enumerate(factors):
            if not isinstance(factor, Binomial):
                continue
            try:
                both = all_or_cut(inner.linear(part, "") for part in factor.parts)
            except NotLinear:
                continue
            if isinstance(both, Cut):
                return both
            top, j = both
            if abs(j.slope(letter.name)) == 1 and not top.slope(letter.name):
                others = factors[:place] + factors[place + 1 :]
                return self._along_a_row(scope, inner, letter, top, j, others)
        return None

    def _along_a_row(
        self, scope: Scope, inner: Scope, letter: Range, top: Linear, j: Linear, others: list[Node]
    ) -> Shape | Cut | None:
        """The sum of binomial(N, j) r^j over j = 0..N is (1 + r)^N.

        A few terms may be missing at each end, where the binomial is a polynomial in N.
        """
        name, way = letter.name, j.slope(letter.name)
        first, last = (j.substituted(name, end) for end in (letter.low, letter.high)[::way])
        missing = first, top.plus(last, -1)
        if any(x.slopes or x.constant > MOST_MISSING for x in missing):
            return None
        if (is_natural := scope.holds(top)) is not True:
            return None if is_natural is False else is_natural
        if isinstance(rest := product_of(self.shape_of(x, inner) for x in others), Cut):
            return rest
        along_j = annihilators.powers(rest.annihilator(name), way)
        origin = j.substituted(name, constant(0)).times(-1)  # way times the letter, where j = 0
        shifted, zeros = annihilators.preimages(along_j, X - 1, ONE).without_zeros()
        if isinstance(is_pinned := scope.is_pinned_below(top, 0, zeros), Cut):
            return is_pinned
        # The root -1 gives 0^N, which the function leaves out. So it is the sum only after that.
        parts: list[Shape | Cut] = [
            Shape({}, UNKNOWN if top.slopes else WHOLE)
            if is_pinned
            else at_index(shifted, top, Integrality(1, (top.plus(-zeros),)))
        ]
        for count, end in zip(missing, (INTEGER, at_index(along_j, top)), strict=True):
            if count.constant > 0:
                parts.append(
                    product_of([end, at_index(Annihilator((X - 1) ** count.constant), top)])
                )
        return product_of([_without(rest, letter), at_index(along_j, origin), sum_of(parts)])


def shape_of_sum(node: Sum, scope: Scope, shape_of: ShapeOf) -> Shape | Cut:
    bounds = all_or_cut(scope.linear(x, "a bound of a sum") for x in (node.low, node.high))
    if isinstance(bounds, Cut):
        return bounds
    return _Summation(node, shape_of).over(
        scope, Range(node.letter, *bounds), variable(node.letter)
    )
