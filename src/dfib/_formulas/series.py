"""The values of infinite sums, whose terms have a recurrence."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from gmpy2 import mpq

from dfib._algebra.rationals import require_room
from dfib._algebra.work import spend
from dfib._formulas.analysis import shape_of
from dfib._formulas.annihilators import Annihilator, convolution
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import variable
from dfib._formulas.lines import STEP, Line, Ray, line_of, numerator_of, shortest_rule
from dfib._formulas.ring import Element, Ring, Value, complex_conjugate, is_number, sign
from dfib._grammar.arithmetic import Function, Point, bits_of, where
from dfib._grammar.formula import FormulaError, Node, Series, number, substituted


class Divergent(FormulaError):
    pass


class FormalVariable(NamedTuple):
    """A formal power series is in a parameter, or in its reciprocal."""

    name: str
    is_reciprocal: bool

    def __str__(self) -> str:
        return f"1/{self.name}" if self.is_reciprocal else self.name


def has_only_small_roots(p: Sequence[Value]) -> bool:
    """Says whether every root of a real polynomial is inside the unit circle (Schur and Cohn).

    If |p(0)| is below the leading coefficient, taking that multiple of its reversal from p leaves
    as many roots inside, by Rouche's theorem. One of them is then 0.
    """
    while len(p) > 1:
        ratio = p[0] / p[-1]
        bits = 64 if isinstance(ratio, Element) else bits_of(ratio)
        require_room(len(p), bits)
        spend(len(p) * (1 + bits // 100))
        if sign(1 - ratio * ratio) <= 0:
            return False
        p = [a - ratio * b for a, b in zip(p[1:], p[-2::-1], strict=True)]
    return True


def _vanishes(x: Value, ring: Ring, at: FormalVariable) -> bool:
    """Says whether it is a multiple of the variable, as a power series."""
    if not isinstance(x, Element) or any(not r.is_constant() for r in x.radicands()):
        return bool(x == 0)
    place = ring.parameter_place(at.name)
    top, bottom = ([powers[place] for powers in p.monoms()] for p in (x.top, x.bottom))
    return bool(max(top) < max(bottom) if at.is_reciprocal else min(top) > min(bottom))


class SeriesEvaluator(Evaluator):
    """This evaluator also sums series, exactly."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # If some series is formal, these are the variables in which they all are.
        self.formal_in: list[FormalVariable] | None = None
        self.recurrences: dict[str, Annihilator] = {}  # of the terms of each series, by its text

    def function(self, node: Node) -> Function:
        if isinstance(node, Series):
            return partial(self._series, node, self.function(node.low))
        return super().function(node)

    def _converges(self, monic: Sequence[Value]) -> bool:
        if all(map(is_number, monic)):
            mirror = list(map(complex_conjugate, monic))  # whose roots are as large
            return has_only_small_roots(monic if mirror == monic else convolution(monic, mirror))
        choices = [
            FormalVariable(name, way) for name in self.ring.parameters for way in (False, True)
        ]
        fitting = [
            each
            for each in self.formal_in or choices
            if all(_vanishes(c, self.ring, each) for c in monic[:-1])
        ]
        self.formal_in = fitting or self.formal_in
        return bool(fitting)

    def _tail(self, line: Line) -> Value | None:
        """The sum after the delay is the generating function at 1, if it has a sum."""
        monic = line.annihilator.coefficients()
        terms = line.terms(len(monic) - 1, line.delay)
        if not self._converges(monic):  # a root may be one that the terms do not have
            terms += line.terms(len(terms), line.delay + len(terms))
            if not self._converges(monic := shortest_rule(terms, line.annihilator)):
                return None
        return sum(numerator_of(terms, monic), mpq(0)) * self.inverse(sum(monic, mpq(0)))

    def _series(self, node: Series, low: Function, point: Point) -> Value:
        if isinstance(first := low(point), Element) or first.denominator != 1:
            raise node.error("has a bound that is not a whole number")
        numbers = {name: number(point[name], node.at) for name in node.letters & point.keys()}
        ray = Ray({node.letter: variable(STEP).plus(int(first))}, self)
        line = line_of(substituted(node.body, numbers), ray, shape_of)
        if (tail := self._tail(line)) is None:
            cause = "is no formal power series, nor a convergent one that dfib can sum"
            cause = cause if line.annihilator.symbolic else f"does not converge{where(point)}"
            raise Divergent(node.at.typed, node.at.place, cause)
        self.recurrences.setdefault(node.at.plain, line.annihilator)
        return sum(line.terms(line.delay), tail)
