"""Floors and choices that depend on the signs of sequences, such as round(phi^n/sqrt(5))."""

from collections.abc import Callable
from contextlib import suppress
from operator import mul

from dfib._algebra.cfinite import CFinite
from dfib._algebra.work import spend
from dfib._formulas import annihilators, signs
from dfib._formulas.annihilators import CONSTANT, Annihilator
from dfib._formulas.cells import MOST_CELLS
from dfib._formulas.lines import Line, Ray, guessed, line_of, spread
from dfib._formulas.primitives import Abs, Branching, Either, Floor
from dfib._formulas.ring import Value, as_mpq, floor, sign
from dfib._formulas.shapes import ShapeOf
from dfib._grammar.formula import FormulaError, difference
from dfib._grammar.literals import NumberError

_GUESSED_TERMS = (16, 64, 256)  # besides twice the order, and after as many again


def _is_always(line: Line, accepts: Callable[[int], bool]) -> bool:
    steps = signs.doubtful_steps(line, signs.classes_of(line), accepts)
    return all(accepts(sign(line.value(step))) for step in steps)


def _is_floor_from(x: Line, guess: CFinite, start: int) -> bool:
    """Says whether 0 <= x - guess < 1 at every step from there."""
    both = annihilators.union([x.annihilator, Annihilator(guess.characteristic), CONSTANT])

    def excess(step: int) -> Value:
        return x.value(start + step) - as_mpq(guess.terms(1, step)[0])

    below = Line(lambda step: 1 - excess(step), both, guess.delay)
    above = below._replace(value=excess)
    return _is_always(above, lambda s: s >= 0) and _is_always(below, lambda s: s > 0)


def _of_floor(x: Line) -> Line | None:
    """The recurrence is guessed from late terms, proved, and then followed back."""

    def value(step: int) -> Value:
        return floor(x.value(step))

    for spare in _GUESSED_TERMS:
        start, count = x.delay + spare, spare + 2 * x.annihilator.order
        guess = guessed(x._replace(value=value).terms(count, start))
        if guess is not None and _is_floor_from(x, guess, start):
            early = list(map(int, map(value, range(start))))
            return Line(value, Annihilator(guess.characteristic), guess.after(early).delay)
    return None


def _least_delay(line: Line) -> int:
    """The recurrence is followed back for as long as it holds."""
    if line.delay > MOST_CELLS:
        raise NumberError("has too many cases")
    monic, delay = line.annihilator.coefficients(), line.delay
    terms = line.terms(delay + len(monic) - 1)
    while delay and sum(map(mul, monic, terms[delay - 1 : delay - 1 + len(monic)])) == 0:
        spend(len(monic))
        delay -= 1
    return delay


def _of_choice(node: Branching, ray: Ray, shape_of: ShapeOf) -> Line | None:
    """Once the condition has its final sign on a residue class, the choice there is made."""
    if isinstance(node, Abs | Either):
        condition, branches = node.parts[0], node.parts[-2:]
    else:
        condition, branches = difference(node.first, node.second), node.parts
    classes = signs.classes_of(line_of(condition, ray, shape_of))
    ends = [x.start + x.stride * x.settled for x in classes if x.settled is not None]
    if len(ends) < len(classes):
        return None
    lines = [line_of(branch, ray, shape_of) for branch in branches]
    each = annihilators.powers(annihilators.union(x.annihilator for x in lines), len(classes))
    delay = max(max(ends) - len(classes) + 1, *(x.delay for x in lines))
    line = Line(ray.values(node), spread(each, len(classes)), delay)
    return line._replace(delay=_least_delay(line))


def line_of_choices(node: Floor | Branching, ray: Ray, shape_of: ShapeOf) -> Line | None:
    """Returns None, unless the node is shown to have a recurrence along the ray."""
    with suppress(NumberError, FormulaError):
        if isinstance(node, Floor):
            return _of_floor(line_of(node.value, ray, shape_of))
        return _of_choice(node, ray, shape_of)
    return None
