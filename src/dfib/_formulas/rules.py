"""A definition's rule, such as a(n) = 2 a(n-1) + n, and the sequences that it gives."""

from collections.abc import Callable
from contextlib import suppress
from math import prod
from typing import TypeAlias

from gmpy2 import mpq

from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import Polynomial, Rational, fmpq, fmpq_poly, rational
from dfib._formulas import tabulating
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import Linear, variable
from dfib._formulas.resolving import resolved
from dfib._formulas.ring import Element
from dfib._formulas.scope import Scope
from dfib._formulas.series import SeriesEvaluator
from dfib._grammar.formula import Add, Call, Divide, FormulaError, Multiply, Node, Relation, number

Resolve: TypeAlias = Callable[[Node], Node]


def number_in(node: Node) -> mpq:
    if node.letters:
        raise node.error(f"must be a number, but has the variable {min(node.letters)}")
    if isinstance(value := SeriesEvaluator().function(resolved(node, {}))({}), Element):
        raise node.error("must be a rational number")
    return mpq(value)


def index_in(node: Node) -> int:
    if (value := number_in(node)).denominator != 1:
        raise node.error("is an index, so it must be a whole number")
    return int(value)


def uses(node: Node, name: str) -> bool:
    return any(isinstance(part, Call) and part.name == name for part in node.walk())


def shift_in(argument: Node, index: str) -> int | None:
    """Returns the constant s, if the argument is the index plus that."""
    with suppress(FormulaError):
        if argument.letters == {index}:
            scope = Scope({index: variable(index)}, Evaluator())
            found = scope.linear(resolved(argument, {}), "an index")
            if isinstance(found, Linear) and found.slopes == {index: 1}:
                return found.constant
    return None


class Rule:
    """The sum of coefficients[s] a(n + s), plus the other summands, is zero."""

    def __init__(self, relation: Relation, name: str, index: str, resolve: Resolve) -> None:
        self.name, self.index, self._resolve = name, index, resolve
        self.coefficients: dict[int, mpq] = {}
        self.others: list[Node] = []
        for side, sign in zip(relation.sides, (1, -1), strict=True):
            self._add(side, mpq(sign))
        self.coefficients = {shift: c for shift, c in self.coefficients.items() if c}
        if not self.coefficients:
            raise relation.sides[0].error(f"cancels, so the rule does not give {name}({index})")
        self.top = max(self.coefficients)
        self.order = self.top - min(self.coefficients)

    def _add(self, node: Node, factor: mpq) -> None:
        match node:
            case _ if not uses(node, self.name):
                self.others.append(Multiply((number(factor, node.at), node), node.at))
            case Call(name) if name == self.name:
                shift = self._shift(node)
                self.coefficients[shift] = self.coefficients.get(shift, 0) + factor
            case Add(terms, signs):
                for term, sign in zip(terms, signs, strict=True):
                    self._add(term, sign * factor)
            case Multiply(factors):
                term = next(x for x in factors if uses(x, self.name))
                self._add(
                    term, factor * prod(self._scale(node, x) for x in factors if x is not term)
                )
            case Divide(top, bottom):
                if (scale := self._scale(node, bottom)) == 0:
                    raise node.error("divides by zero")
                self._add(top, factor / scale)
            case _:
                self._scale(node, node)

    def _scale(self, whole: Node, part: Node) -> mpq:
        if part.letters or uses(part, self.name):
            raise whole.error("is not C-finite: a rule may only add constant multiples of terms")
        return number_in(part)

    def _shift(self, term: Call) -> int:
        if len(term.arguments) == 1 and (s := shift_in(term.arguments[0], self.index)) is not None:
            return s
        raise term.error(f"is not C-finite: its index must be {self.index} plus a constant")

    def _characteristic(self, step: int) -> Polynomial:
        shifts = sorted(self.coefficients)[::step]
        lead, span = self.coefficients[shifts[-1]], range(shifts[0], shifts[-1] + step, step)
        return fmpq_poly([rational(self.coefficients.get(shift, 0) / lead) for shift in span])

    def solution(self, window: list[Rational], start: int, step: int = 1) -> CFinite:
        """Goes up or down from a window of terms that ends just before `start`."""
        p, top = self._characteristic(step), sorted(self.coefficients)[::step][-1]
        free = CFinite.of_terms(window, p)
        if not self.others:
            return free
        total = Add(tuple(self.others), (1,) * len(self.others), self.others[0].at)
        driving = tabulating.sequence_of(self._resolve(total), self.index, start - top, step)
        return free + driving.scaled(rational(-1 / self.coefficients[top])).over(p)

    def solution_from(self, window: list[Rational], first: int, earlier: int) -> CFinite:
        """Returns the solution from an earlier index than `first`, where the window starts.

        It is the solution that starts with zeros there, plus the one without the other summands
        that makes up the difference in the window.
        """
        steps = first - earlier
        forced = self.solution([fmpq(0)] * self.order, earlier + self.order)
        missing = [a - b for a, b in zip(window, forced.terms(self.order, steps), strict=True)]
        return forced + CFinite.of_terms(missing, self._characteristic(1)).subsequence(1, -steps)
