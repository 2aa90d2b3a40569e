"""The methods of proof, and the choice among them. docs/proofs.md has the argument for each.

A method never refutes. Where it cannot prove, it names suspects, which are then evaluated.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from dfib._algebra.rationals import TooLarge
from dfib._formulas import annihilators, signs, telescoping
from dfib._formulas.analysis import shape_of
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.boxes import Box, Reduction, boxes_of
from dfib._formulas.cells import Cell, Cut, SignCut, settled
from dfib._formulas.claims import Condition
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import variable
from dfib._formulas.lines import Ray, guessed, line_of, ray_of
from dfib._formulas.rewriting import Clearing, Divisor, divisors_in, product
from dfib._formulas.ring import Value, as_mpq
from dfib._formulas.scope import Scope
from dfib._formulas.shapes import INTEGER
from dfib._grammar.formula import FormulaError, Node, difference
from dfib._grammar.literals import NumberError

MOST_POINTS = 200_000
_SPARE_TERMS = (16, 128)  # for guessing a quotient, besides four for each root of the dividend
_LATE_STARTS = 3  # first values that an induction may take one by one

Point: TypeAlias = dict[str, int]


class Suspect(NamedTuple):
    point: Point
    gap: Value | None = None  # what should have been zero there


class Induction(NamedTuple):
    cell: Cell
    axis: str


class ExactQuotient(NamedTuple):
    """The formula is the modulus times integers that have this recurrence."""

    cell: Cell
    recurrence: Annihilator
    points: int


class Dominance(NamedTuple):
    """The formula has this recurrence, and so the right sign from that point on."""

    cell: Cell
    recurrence: Annihilator
    settled: Point
    points: int  # that were evaluated exactly


Step: TypeAlias = Box | Reduction | Induction | ExactQuotient | Dominance


def is_multiple(x: Value, m: Value) -> bool:
    """Only 0 is a multiple of 0."""
    quotient = x / m if m != 0 else x
    return type(quotient) is mpq and (quotient.denominator == 1 if m != 0 else quotient == 0)


class Prover:
    """If it has no suspects, each claim that it was given is true wherever its provisos hold."""

    def __init__(
        self,
        evaluator: Evaluator,
        size: Callable[[Mapping[str, int]], tuple[int, ...]],
        is_inductive: bool = False,
    ) -> None:
        self.evaluator, self._size, self._is_inductive = evaluator, size, is_inductive
        self.steps: list[Step] = []
        self.suspects: list[Suspect] = []
        self.provisos: list[str] = []

    def _value(self, node: Node, point: Mapping[str, int]) -> Value:
        return self.evaluator.function(node)({name: mpq(x) for name, x in point.items()})

    def _has_running_part(self, formula: Node) -> bool:
        return any(telescoping.is_running(node, self.evaluator) for node in formula.walk())

    def prove(self, claim: Condition, cells: Sequence[Cell], modulus: Node | None = None) -> None:
        formula = claim.formula
        if claim.relation == "=" and modulus is None and self._has_running_part(formula):
            for cell, whole in settled(cells, lambda x: self._written_out(formula, x), formula):
                self._by_induction(whole, cell)
        else:
            self._without_divisors(claim, cells, modulus)

    def _without_divisors(
        self, claim: Condition, cells: Sequence[Cell], modulus: Node | None
    ) -> None:
        clearing, at = Clearing(self.evaluator), claim.formula.at
        top, bottom = clearing.quotient(claim.formula)
        outside_last = sorted(clearing.divisors, key=lambda x: not x.is_summed)
        distinct = {x.formula.structure(): x for x in outside_last}.values()
        for divisor in distinct:
            self._note_divisor(divisor, cells)
        divisors = [x.formula for x in distinct]
        guard, before = product(divisors, at), len(self.suspects)
        if claim.relation != "=":
            signed = product([top, *bottom], at) if claim.relation != "!=" else top
            for cell in cells:
                self._by_dominance(claim._replace(formula=signed), cell, guard)
        elif modulus is not None:
            self._by_boxes(top, cells, product([modulus, *bottom], modulus.at))
        else:
            self._by_boxes(top, cells)
            if self.suspects[before:] and divisors:  # they may be where it is not defined
                del self.suspects[before:]
                self._by_boxes(product([top, guard], at), cells)

    def _is_true(self, claim: Condition, cells: Sequence[Cell]) -> bool:
        """Says whether it can be proved with no provisos."""
        inner = Prover(self.evaluator, self._size)
        with suppress(FormulaError):
            inner.prove(claim, cells)
            return not (inner.suspects or inner.provisos)
        return False

    def _note_divisor(self, divisor: Divisor, cells: Sequence[Cell]) -> None:
        """A proviso may leave out only points at which the statement is undefined."""
        if self._is_true(Condition(divisor.formula, "!="), cells):
            return
        if divisor.is_summed:
            raise divisor.formula.error("is a divisor that may be zero; add a condition")
        self.provisos.append(divisor.proviso + (" at every step" if self._is_inductive else ""))

    def _by_boxes(self, formula: Node, cells: Sequence[Cell], modulus: Node | None = None) -> None:
        boxes, reductions, lines = boxes_of(formula, cells, self.evaluator, modulus)
        if (size := sum(box.size() for box in boxes)) > MOST_POINTS:
            raise ValueError(
                f"a proof would need {size:,} points, and the limit is {MOST_POINTS:,}"
            )
        self.steps += [*reductions, *boxes]
        gap_at = self.evaluator.function(formula)
        points = (
            dict(zip(x.cell.indices, each, strict=True)) for x in boxes for each in x.points()
        )
        # Below any counterexample there is one in a box, so the smallest is found among those.
        for point in sorted(points, key=self._size):
            gap = gap_at({name: mpq(x) for name, x in point.items()})
            if gap != 0 and not (modulus and is_multiple(gap, self._value(modulus, point))):
                self.suspects.append(Suspect(point, gap))
                if not self.evaluator.ring.parameters:
                    break
        for cell in lines:
            assert modulus is not None
            self._by_exact_quotient(formula, modulus, cell)

    def _ray(self, node: Node, cell: Cell) -> Ray:
        if (ray := ray_of(node, Scope(cell.indices, self.evaluator))) is None:
            raise node.error("varies in more than one way, and dfib can compare only in one")
        return ray

    def _by_exact_quotient(self, formula: Node, modulus: Node, cell: Cell) -> None:
        """The quotient's recurrence is guessed. Then that the product is right is an identity."""
        ray = self._ray(product([formula, modulus], formula.at), cell)
        x, m = (line_of(node, ray, shape_of) for node in (formula, modulus))
        for spare in _SPARE_TERMS:
            count = max(x.delay, m.delay) + spare + 4 * x.annihilator.order
            tops, bottoms = x.terms(count), m.terms(count)
            for step in range(count):
                if not is_multiple(tops[step], bottoms[step]):
                    self.suspects.append(Suspect(cell.origin() | ray.point(step)))
                    return
            start = max([x.delay, m.delay, *(i + 1 for i, y in enumerate(bottoms) if y == 0)])
            if (q := guessed([tops[i] / bottoms[i] for i in range(start, count)])) is None:
                continue
            recurrence = Annihilator(q.characteristic)
            both = [x.annihilator, annihilators.products(m.annihilator, recurrence)]
            steps = enumerate(q.terms(q.delay + annihilators.union(both).order), start)
            if all(x.value(step) == m.value(step) * as_mpq(term) for step, term in steps):
                self.steps.append(ExactQuotient(cell, recurrence, count))
                return
        raise modulus.error(
            "is a modulus that varies, and the quotient has no recurrence to be found"
        )

    def _by_dominance(self, claim: Condition, cell: Cell, guard: Node) -> None:
        """Where the guard is zero, nothing is claimed."""
        formula, origin = claim.formula, cell.origin()

        def fails(point: Point) -> bool:
            holds = claim.accepts_value(self._value(formula, point))
            return not holds and self._value(guard, point) != 0

        if not formula.letters.isdisjoint(self.evaluator.ring.parameters):
            raise formula.error("has a parameter, so its sign is unknown")
        try:
            if not cell.axes_in(both := product([formula, guard], formula.at)):
                self.suspects += [Suspect(origin)] if fails(origin) else []
                self.steps.append(Box(cell, INTEGER))
                return
            ray = self._ray(both, cell)
            classes, points = signs.classes_of(line := line_of(formula, ray, shape_of)), 0
            for step in signs.doubtful_steps(line, classes, claim.accepts):
                points += 1
                if fails(point := origin | ray.point(step)):
                    self.suspects.append(Suspect(point))
                    return
        except NumberError as error:
            raise formula.error(str(error)) from None
        except TooLarge as error:
            raise formula.error(f"is too large: {error}") from None
        last = max(x.start + x.stride * (x.settled or 0) for x in classes) - len(classes) + 1
        points += 2 * line.annihilator.order
        self.steps.append(Dominance(cell, line.annihilator, ray.point(last), points))

    def _written_out(self, formula: Node, cell: Cell) -> tuple[Cell, Node] | Cut:
        scope = Scope(cell.indices, self.evaluator)
        whole = telescoping.written_out(formula, scope) if cell.axes else formula
        return whole if isinstance(whole, Cut) else (cell, whole)

    def _is_never_zero(self, pivot: Node, cell: Cell) -> bool:
        """A constant may have parameters, which then become a condition of the verdict."""
        if cell.axes_in(pivot):
            return self._is_true(Condition(pivot, "!="), [cell])
        self.evaluator.note_divisor(value := self._value(pivot, cell.origin()))
        return bool(value != 0)

    def _require_lasting_poles(self, formula: Node, step: telescoping.Step, cell: Cell) -> None:
        """An induction cannot pass a point where the statement is undefined.

        It need not, if each divisor is one at the next point too. All later points are then
        undefined as well, since a sum keeps its terms.
        """
        brought = divisors_in(step.brought, self.evaluator)
        for divisor in divisors_in(formula, self.evaluator):
            square = product([divisor, divisor], divisor.at)
            gaps = (difference(square, product([x, x], x.at)) for x in brought)
            claims = chain([Condition(divisor, "!=")], (Condition(gap, "=") for gap in gaps))
            is_still = step.axis not in cell.axes_in(divisor)
            if not (is_still or any(self._is_true(claim, [cell]) for claim in claims)):
                raise divisor.error("is a divisor that may be zero in the range; add a condition")

    def _by_steps(self, formula: Node, cell: Cell, late_starts: int) -> None:
        """If the pivot is zero at first, the induction may start a little later."""
        axis, pivot, goals, _ = step = telescoping.step_in(formula, cell, self.evaluator)
        later, first = cell.pieces(SignCut(variable(axis).plus(-1)))
        self.prove(Condition(formula, "="), [first])
        if not self._is_never_zero(pivot, cell):
            if not late_starts:
                raise pivot.error("has a sum or a product whose coefficient may be zero")
            self._by_steps(formula, later, late_starts - 1)
            return
        self._require_lasting_poles(formula, step, cell)
        before = len(self.suspects)
        self.steps.append(Induction(cell, axis))
        for goal in goals:
            self.prove(Condition(goal, "="), [cell])
        for point, _ in self.suspects[before:]:  # a step that fails leads to a failure
            following = {name: x + cell.indices[name].slope(axis) for name, x in point.items()}
            self.suspects.append(Suspect(following))

    def _by_induction(self, formula: Node, cell: Cell) -> None:
        inner = Prover(self.evaluator, self._size, is_inductive=True)
        if not cell.axes:
            inner._by_boxes(formula, [cell])
        elif self._has_running_part(formula):
            inner._by_steps(formula, cell, _LATE_STARTS)
        else:
            inner._without_divisors(Condition(formula, "="), [cell], None)
        self.steps += inner.steps
        self.suspects += inner.suspects
        self.provisos += inner.provisos
