"""A formula along one line of points, as a sequence with a recurrence."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from math import gcd, lcm
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import ONE, X, rational, require_room
from dfib._algebra.work import spend
from dfib._formulas import annihilators
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.cells import Cell, Cut, settled
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import Linear, constant, variable
from dfib._formulas.ring import Element, Value, as_mpq
from dfib._formulas.scope import Scope
from dfib._formulas.shapes import ShapeOf
from dfib._functions.guessing import find_recurrence
from dfib._grammar.arithmetic import bits_of
from dfib._grammar.formula import Node

STEP = "#"  # the axis of a ray, which is no user's letter


class Ray(NamedTuple):
    """A ray holds the points that the indices give as the step runs from 0."""

    indices: Mapping[str, Linear]
    evaluator: Evaluator
    position: Linear = constant(0)  # the step, in the axes of the scope that it came from

    def point(self, step: int) -> dict[str, int]:
        return {name: x.constant + step * x.slope(STEP) for name, x in self.indices.items()}

    def values(self, node: Node) -> Callable[[int], Value]:
        value = self.evaluator.function(node)
        return lambda step: value({name: mpq(x) for name, x in self.point(step).items()})


class Line(NamedTuple):
    """A line has values from step 0, which have the recurrence after so many of them."""

    value: Callable[[int], Value]
    annihilator: Annihilator
    delay: int

    def terms(self, count: int, start: int = 0, stride: int = 1) -> list[Value]:
        found: list[Value] = []
        for i in range(count):
            found.append(value := self.value(start + stride * i))
            require_room(i, 0 if isinstance(value, Element) else bits_of(value))
        return found


def ray_of(node: Node, scope: Scope) -> Ray | None:
    """Returns a ray with all the node's points, if they vary with one quantity that has a bound."""
    forms = {name: scope.indices[name] for name in sorted(node.letters & scope.indices.keys())}
    slopes = next(x.slopes for x in forms.values() if x.slopes)
    axis, common = next(iter(slopes)), gcd(*slopes.values())
    for way in common, -common:
        unit = Linear(0, {name: slope // way for name, slope in slopes.items()})
        speeds = {name: x.slope(axis) // unit.slope(axis) for name, x in forms.items()}
        rests = {name: x.plus(unit, -speeds[name]) for name, x in forms.items()}
        if (least := scope.least(unit)) is not None and not any(x.slopes for x in rests.values()):
            step = variable(STEP).plus(least)
            indices = {name: x.plus(step, speeds[name]) for name, x in rests.items()}
            return Ray(indices, scope.evaluator, unit.plus(-least))
    return None


def spread(a: Annihilator, stride: int) -> Annihilator:
    """Returns the recurrence of a sequence that has this one on each residue class."""
    if stride > 1 and a.symbolic:
        return annihilators.preimages(a, X**stride, ONE)
    return a._replace(rational=a.rational(X**stride))


def line_of(formula: Node, ray: Ray, shape_of: ShapeOf) -> Line:
    """The cells of a line are points, and then residue classes."""

    def tail_in(cell: Cell) -> tuple[Linear, Annihilator] | Cut | None:
        if not cell.axes:
            return None
        shape = shape_of(formula, Scope(cell.indices, ray.evaluator))
        return shape if isinstance(shape, Cut) else (cell.indices[STEP], shape.annihilator(STEP))

    whole = Cell((STEP,), {**ray.indices, STEP: variable(STEP)})
    tails = [tail for tail in settled([whole], tail_in, formula) if tail]
    stride = lcm(*(steps.slope(STEP) for steps, _ in tails))
    require_room(stride * len(tails), 0)
    parts = (annihilators.powers(each, stride // steps.slope(STEP)) for steps, each in tails)
    delay = max(steps.constant for steps, _ in tails)
    return Line(ray.values(formula), spread(annihilators.union(parts), stride), delay)


def shortest_rule(terms: Sequence[Value], annihilator: Annihilator) -> list[Value]:
    """Returns the shortest recurrence's monic polynomial, over the field that the terms are in.

    The terms are twice as many as the annihilator's order, which is what Berlekamp and Massey need.
    """
    if not (annihilator.symbolic or any(isinstance(x, Element) for x in terms)):
        sequence = CFinite.of_terms(list(map(rational, terms)), annihilator.rational)
        return list(map(as_mpq, sequence.denominator.coeffs()))
    rule: list[Value] = [mpq(1)]
    spare: list[Value] = [mpq(1)]  # an earlier rule, shifted, over the error that it made
    for i in range(len(terms)):
        spend(len(rule))
        spare = [mpq(0), *spare]
        if (error := sum((c * terms[i - j] for j, c in enumerate(rule)), mpq(0))) != 0:
            earlier, rule = rule, rule + [mpq(0)] * (len(spare) - len(rule))
            rule[: len(spare)] = [c - error * s for c, s in zip(rule, spare, strict=False)]
            if len(rule) > len(earlier):
                spare = [c / error for c in earlier]
    return rule[::-1]


def numerator_of(terms: Sequence[Value], monic: Sequence[Value]) -> list[Value]:
    """Over the monic polynomial, this is the sum of terms[v] x^(-v - 1)."""
    spend(len(monic) ** 2 // 4)
    tails = (zip(monic[i:], terms, strict=False) for i in range(1, len(monic)))
    return [sum((c * x for c, x in tail), mpq(0)) for tail in tails]


def guessed(terms: Sequence[Value]) -> CFinite | None:
    """Returns a sequence of integers that starts so. Nothing may rest on it until it is proved."""
    if any(isinstance(x, Element) or x.denominator != 1 for x in terms):
        return None
    spend(len(terms) ** 2 // 20)
    with suppress(ValueError):
        if found := find_recurrence([x.numerator for x in terms]):
            return CFinite.of_recurrence(*found)
    return None
