"""For each case of a formula, its recurrences, and the box of points whose values then fix it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import prod
from operator import mul
from typing import NamedTuple

from dfib._formulas import integrality
from dfib._formulas.analysis import shape_of
from dfib._formulas.cells import Cell, Cut, FirstValues, settled
from dfib._formulas.claims import Condition
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.scope import Scope
from dfib._formulas.shapes import INTEGER, Shape
from dfib._grammar.formula import FormulaError, Node


class Box(NamedTuple):
    cell: Cell
    shape: Shape

    def orders(self) -> list[int]:
        """Returns the length of its side along each axis."""
        return [max(1, self.shape.annihilator(axis).order) for axis in self.cell.axes]

    def size(self) -> int:
        return prod(self.orders())

    def points(self) -> Iterator[tuple[int, ...]]:
        """Yields the values of the indices at each of its points."""
        axes, indices = self.cell
        rows = [(x.constant, list(map(x.slope, axes))) for x in indices.values()]
        for steps in product(*map(range, self.orders())):
            yield tuple(start + sum(map(mul, slopes, steps)) for start, slopes in rows)


class Reduction(NamedTuple):
    """In this cell, the first values along one axis fix all the others."""

    cell: Cell
    first: FirstValues


class Boxes(NamedTuple):
    boxes: list[Box]
    reductions: list[Reduction]  # by which they were reached
    lines: list[Cell]  # along which the modulus varies, so that no box will do


def cells_where(
    conditions: Sequence[Condition], cells: Iterable[Cell], evaluator: Evaluator, subject: Node
) -> list[Cell]:
    """Returns a partition of the points where the conditions hold."""

    def kept(cell: Cell) -> Cell | Cut | None:
        for condition in conditions:
            if (holds := condition.holds(Scope(cell.indices, evaluator))) is not True:
                return None if holds is False else holds
        return cell

    return [cell for cell in settled(cells, kept, subject) if cell is not None]


@dataclass
class _Search:
    formula: Node
    modulus: Node | None
    evaluator: Evaluator
    found: Boxes

    def _shape(self, cell: Cell, frozen: Iterable[str]) -> Shape | Cut:
        """Modulo a number, a recurrence carries zeros on only if its coefficients are integers.

        By Fatou's lemma, a sequence of integers has such a one, and of no higher order.
        """
        self.evaluator.ring.forget_symbols()
        scope = Scope(cell.indices, self.evaluator, frozen=frozenset(frozen))
        shape = shape_of(self.formula, scope)
        if self.modulus is None or isinstance(shape, Cut):
            return shape
        if any(x.symbolic or x.rational.denom() != 1 for x in shape.along.values()):  # noqa: SIM102
            if not integrality.is_whole(self.formula, scope):
                raise self.formula.error("is not known to be an integer, as a congruence needs")
        return shape

    def _reduced(self, cell: Cell, axes: list[str], refusal: FormulaError) -> Cut:
        """Along one axis, the order may have a bound that holds whatever the others are."""
        orders, cuts = {}, []
        for axis in axes:
            with suppress(FormulaError):
                if isinstance(shape := self._shape(cell, set(cell.axes) - {axis}), Cut):
                    cuts.append(shape)
                else:
                    orders[axis] = max(1, shape.annihilator(axis).order)
        if not orders:
            if cuts:
                return cuts[0]
            raise refusal
        first = FirstValues(axis := min(orders, key=orders.__getitem__), orders[axis])
        self.found.reductions.append(Reduction(cell, first))
        return first

    def add_box(self, cell: Cell) -> Cut | None:
        if self.modulus and (held := cell.axes_in(self.modulus)):
            if not cell.axes[1:]:
                self.found.lines.append(cell)
                return None
            refusal = self.modulus.error(
                "is a modulus that varies in a way that dfib cannot follow"
            )
            return self._reduced(cell, [axis for axis in cell.axes if axis not in held], refusal)
        try:
            shape = self._shape(cell, ()) if cell.axes else INTEGER
        except FormulaError as refusal:
            return self._reduced(cell, list(cell.axes) if cell.axes[1:] else [], refusal)
        if isinstance(shape, Cut):
            return shape
        self.found.boxes.append(Box(cell, shape))
        return None


def boxes_of(
    formula: Node, cells: Iterable[Cell], evaluator: Evaluator, modulus: Node | None = None
) -> Boxes:
    """Returns boxes and lines, on which it is enough to show that the formula is zero.

    With a modulus, it is enough to show there that the formula is a multiple of that.
    """
    search = _Search(formula, modulus, evaluator, Boxes([], [], []))
    settled(cells, search.add_box, formula)
    return search.found
