"""Where a part of a formula stands: in a region, and within the ranges of the sums around it."""

from collections.abc import Mapping
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.work import spend
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.regions import Linear, constant, variable
from dfib._grammar.tree import FormulaError, Node, error_at

BRANCHING = ("either", "abs", "min", "max")


class Undecided(Exception):
    """The condition is true in part of the scope, and false in the rest."""

    def __init__(self, condition: Linear) -> None:
        self.condition = condition


class Indivisible(Exception):
    """The scope must be cut by the residue of one of its parameters."""

    def __init__(self, name: str, modulus: int) -> None:
        self.name, self.modulus = name, modulus


class NotLinear(FormulaError):
    pass


class Span(NamedTuple):
    name: str
    low: Linear
    high: Linear


class Scope(NamedTuple):
    """Variables are linear in the region's parameters and in the variables of the spans."""

    variables: Mapping[str, Linear]
    evaluator: Evaluator
    spans: tuple[Span, ...] = ()
    copies: int = 1  # of this part, which the sums around it have made by being written out

    def within(self, span: Span) -> "Scope":
        inner = self.with_variable(span.name, variable(span.name))
        return inner._replace(spans=(*self.spans, span))

    def with_variable(self, name: str, value: Linear) -> "Scope":
        return self._replace(variables={**self.variables, name: value})

    def least(self, x: Linear) -> int | None:
        """A lower bound throughout the scope, if there is one."""
        for name, low, high in reversed(self.spans):
            x = x.substituted(name, low if x.slope(name) > 0 else high)
        return x.constant if min(x.slopes.values(), default=0) >= 0 else None

    def holds(self, condition: Linear) -> bool:
        """Whether it is true throughout, or false throughout. If neither, the scope must be cut."""
        spend(5 + 5 * len(self.spans))
        condition = condition.in_lowest_terms()
        for answer, each in (True, condition), (False, condition.opposite()):
            if (least := self.least(each)) is not None and least >= 0:
                return answer
        raise Undecided(condition)

    def is_pinned_below(self, x: Linear, low: int, end: int) -> bool:
        """For x >= low: whether it has one value below `end` throughout, or is never below."""
        if self.holds(x.plus(-end)):
            return False
        while end - low > 1:
            middle = (low + end) // 2
            low, end = (middle, end) if self.holds(x.plus(-middle)) else (low, middle)
        return True

    def constant(self, node: Node) -> mpq | None:
        """Its value, if no variable in it varies here."""
        if node.kind == "number":
            return node.value
        spend(sum(2 for _ in node.walk()))
        values = {name: self.variables[name] for name in node.variables()}
        if any(x.slopes for x in values.values()):
            return None
        return self.evaluator.function(node)({v: mpq(x.constant) for v, x in values.items()})

    def _scaled(self, node: Node, role: str) -> tuple[Linear, mpq]:
        """As a linear form times a positive number."""
        if node.kind == "variable":
            return self.variables[node.value], mpq(1)
        if (value := self.constant(node)) is not None:
            return constant(int(value.numerator)), mpq(1, value.denominator)
        if node.kind in BRANCHING:
            return self._scaled(self.branch(node), role)
        if node.kind == "add":
            total, scale = constant(0), mpq(1)
            for sign, child in zip(node.value, node.children, strict=True):
                x, factor = self._scaled(child, role)
                ratio = factor / scale
                total = total.times(int(ratio.denominator)).plus(x, sign * int(ratio.numerator))
                scale /= ratio.denominator
            return total, scale
        if node.kind in ("multiply", "divide"):
            values = [self.constant(child) for child in node.children]
            if values.count(None) == 1 and (node.kind == "multiply" or values[1]):
                x, scale = self._scaled(node.children[values.index(None)], role)
                for value in (value for value in values if value is not None):
                    scale *= value if node.kind == "multiply" else 1 / value
                return x.times((scale > 0) - (scale < 0)), abs(scale) or mpq(1)
        cause = f"is {role}, so it must be linear in the variables, as 2*m - n + 1 is"
        raise NotLinear(node.text, node.place, cause)

    def linear(self, node: Node, role: str) -> Linear:
        """`role` says what it is, for an error."""
        x, scale = self._scaled(node, role)
        numbers = [x.constant * scale, *(slope * scale for slope in x.slopes.values())]
        if any(number.denominator != 1 for number in numbers):
            raise error_at(node, f"is {role}, so its coefficients must be whole numbers")
        return Linear(int(numbers[0]), dict(zip(x.slopes, map(int, numbers[1:]), strict=True)))

    def condition(self, node: Node) -> Linear:
        """That the node is at least 0."""
        return self._scaled(node, "compared")[0]

    def is_true(self, node: Node) -> bool:
        return self.holds(self.condition(node))

    def branch(self, node: Node) -> Node:
        """The part of a branching node that gives its value throughout the scope."""
        first, last = node.children[0], node.children[-1]
        if node.kind == "either":
            return node.children[1] if self.is_true(first) else last
        if node.kind == "abs":
            negated = node._replace(kind="add", value=(-1,))
            return first if self.is_true(first) else negated
        first_is_larger = self.is_true(node._replace(kind="add", value=(1, -1)))
        return first if first_is_larger == (node.kind == "max") else last
