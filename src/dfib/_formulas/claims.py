"""What a statement says of a formula: its sign, or what divides it."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from dfib._formulas.cells import Cut, SignCut
from dfib._formulas.matrices import size_of
from dfib._formulas.ring import Value, sign
from dfib._formulas.scope import Scope
from dfib._grammar.formula import CONGRUENT, Matrix, Node, Relation, difference, error_at
from dfib._grammar.lexer import Span
from dfib._grammar.literals import NumberError


class Condition(NamedTuple):
    """This says that the formula stands in that relation to 0."""

    formula: Node
    relation: Literal[">=", ">", "=", "!="]

    def holds(self, scope: Scope) -> bool | Cut:
        if not self.formula.letters:
            try:
                return self.accepts_value(scope.constant(self.formula))
            except NumberError as error:
                raise self.formula.error(str(error)) from None
        if self.relation == "!=":
            is_zero = self._replace(relation="=").holds(scope)
            if isinstance(is_zero, SignCut):
                return SignCut(is_zero.condition)
            return is_zero if isinstance(is_zero, Cut) else not is_zero
        if isinstance(x := scope.comparable(self.formula), Cut):
            return x
        for part in {">=": [x], ">": [x.plus(-1)], "=": [x, x.times(-1)]}[self.relation]:
            if (answer := scope.holds(part)) is not True:
                return SignCut(answer.condition, True) if isinstance(answer, SignCut) else answer
        return True

    def accepts(self, sign: int) -> bool:
        """Says whether it holds where its formula has that sign."""
        return {">=": sign >= 0, ">": sign > 0, "=": sign == 0, "!=": sign != 0}[self.relation]

    def accepts_value(self, x: Value) -> bool:
        """Only an order needs a real number."""
        return self.accepts(sign(x) if self.relation[0] == ">" else x != 0)


class Claim(NamedTuple):
    """A claim is one link of a chain, or one entry of an equation of matrices."""

    left: Node
    sign: str
    right: Node
    modulus: Node | None  # for a congruence or a divisibility
    at: Span
    entry: str = ""  # its place in a matrix

    @property
    def condition(self) -> Condition:
        """With a modulus, this is to hold modulo that."""
        if self.sign == "|":
            return Condition(self.right, "=")
        sides = (self.right, self.left) if self.sign[0] == "<" else (self.left, self.right)
        gap = difference(*sides, self.at)
        if self.sign[0] in "<>":
            return Condition(gap, ">=" if self.sign[1:] else ">")
        return Condition(gap, "!=" if self.sign == "!=" else "=")

    @property
    def parts(self) -> tuple[Node, ...]:
        return (self.left, self.right, self.modulus) if self.modulus else (self.left, self.right)


def _entries(claim: Claim) -> Iterator[Claim]:
    left, right = claim.left, claim.right
    if not any(isinstance(part, Matrix) for part in claim.parts):
        yield claim
        return
    if not (isinstance(left, Matrix) and isinstance(right, Matrix)) or (
        claim.sign not in ("=", CONGRUENT) or isinstance(claim.modulus, Matrix)
    ):
        raise error_at(claim.at, "should say that two matrices are equal or congruent")
    if size_of(left) != size_of(right):
        raise error_at(claim.at, f"compares a {size_of(left)} matrix with a {size_of(right)} one")
    for place, (x, y) in enumerate(zip(left.entries, right.entries, strict=True)):
        row, column = divmod(place, left.width)
        yield claim._replace(left=x, right=y, entry=f"row {row + 1}, column {column + 1}")


def claims_in(relation: Relation, resolve: Callable[[Node], Node]) -> Iterator[Claim]:
    sides = pairwise(map(resolve, relation.sides))
    modulus = relation.modulus and resolve(relation.modulus)
    links = zip(sides, relation.signs, pairwise(relation.extents), strict=True)
    for (left, right), link, (first, last) in links:
        own = left if link == "|" else modulus if link == CONGRUENT else None
        yield from _entries(Claim(left, link, right, own, first.through(last)))
