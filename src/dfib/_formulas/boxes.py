"""For each case of a formula, its recurrences, and the box of points whose values then fix it.

`prove` asks whether all those values are zero, and `parse` is the case of one axis.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import lcm, prod
from operator import mul
from typing import Literal, NamedTuple

from gmpy2 import mpq

from dfib._algebra import roots
from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import Polynomial, Rational, X, rational, require_room
from dfib._formulas.analysis import shape_of
from dfib._formulas.cells import Cell, Cut, SignCut, settled
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import variable
from dfib._formulas.scope import Scope
from dfib._formulas.shapes import INTEGER, Shape
from dfib._grammar.arithmetic import bits_of
from dfib._grammar.formula import Node


class Condition(NamedTuple):
    """That the formula stands in that relation to 0."""

    formula: Node
    relation: Literal[">=", ">", "="]

    def holds(self, scope: Scope) -> bool | Cut:
        if isinstance(x := scope.comparable(self.formula), Cut):
            return x
        for part in {">=": [x], ">": [x.plus(-1)], "=": [x, x.times(-1)]}[self.relation]:
            if (answer := scope.holds(part)) is not True:
                return SignCut(answer.condition, True) if isinstance(answer, SignCut) else answer
        return True

    def accepts(self, sign: int) -> bool:
        """Whether it holds where its formula has that sign."""
        return {">=": sign >= 0, ">": sign > 0, "=": sign == 0}[self.relation]


class Box(NamedTuple):
    cell: Cell
    shape: Shape

    def orders(self) -> list[int]:
        """Along each axis."""
        return [max(1, self.shape.annihilator(axis).order) for axis in self.cell.axes]

    def size(self) -> int:
        return prod(self.orders())

    def points(self) -> Iterator[tuple[int, ...]]:
        """The values of the indices at each of its points."""
        axes, indices = self.cell
        rows = [(x.constant, list(map(x.slope, axes))) for x in indices.values()]
        for steps in product(*map(range, self.orders())):
            yield tuple(start + sum(map(mul, slopes, steps)) for start, slopes in rows)


def boxes_of(
    formula: Node, conditions: Sequence[Condition], cells: Iterable[Cell], evaluator: Evaluator
) -> list[Box]:
    """Their cells partition the points where the conditions hold."""

    def box_in(cell: Cell) -> Box | Cut | None:
        scope = Scope(cell.indices, evaluator)
        for condition in conditions:
            if (holds := condition.holds(scope)) is not True:
                return None if holds is False else holds
        shape = shape_of(formula, scope) if cell.axes else INTEGER
        return shape if isinstance(shape, Cut) else Box(cell, shape)

    return [box for box in settled(cells, box_in, formula) if box is not None]


def line_recurrence(
    formula: Node, index: str, start: int, step: int, evaluator: Evaluator
) -> tuple[Polynomial, int]:
    """For the formula's values from `start`, up or down: a recurrence, and the terms before it.

    The cells of a line are points, and then residue classes.
    """
    line = Cell((index,), {index: variable(index).times(step).plus(start)})
    rays = [box for box in boxes_of(formula, [], [line], evaluator) if box.cell.axes]
    strides = [abs(box.cell.indices[index].slope(index)) for box in rays]
    stride = lcm(*strides)
    require_room(stride * len(rays), 0)
    parts = (
        roots.powers(box.shape.annihilator(index).rational, stride // own)
        for box, own in zip(rays, strides, strict=True)
    )
    delay = max(abs(box.cell.indices[index].constant - start) for box in rays)
    return roots.union(*parts)(X**stride), delay


def sequence_of(formula: Node, index: str, start: int, step: int = 1) -> CFinite:
    """The values of a formula in one index and no parameters."""
    evaluator = Evaluator()
    recurrence, delay = line_recurrence(formula, index, start, step, evaluator)
    value_at = evaluator.function(formula)
    terms: list[Rational] = []
    for i in range(delay + recurrence.degree()):
        value = value_at({index: mpq(start + step * i)})
        require_room(len(terms), bits_of(value))
        terms.append(rational(value))
    return CFinite.of_terms(terms, recurrence)
