"""The sequence of a formula in one index."""

from contextlib import suppress

from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import rational
from dfib._algebra.work import MOST_STEPS, limited
from dfib._formulas.analysis import shape_of
from dfib._formulas.annihilators import NOTHING
from dfib._formulas.cells import Cell
from dfib._formulas.claims import Condition
from dfib._formulas.linear import variable
from dfib._formulas.lines import STEP, Line, Ray, guessed, line_of
from dfib._formulas.primitives import Named, Term
from dfib._formulas.prover import Prover
from dfib._formulas.ring import Element
from dfib._formulas.series import SeriesEvaluator
from dfib._grammar.formula import FormulaError, Node, Variable, difference

_GUESSED_TERMS = (24, 96)
_GUESSING_STEPS = MOST_STEPS // 10


def _guessed_and_proved(formula: Node, ray: Ray) -> CFinite | None:
    """A quotient or a product may have a recurrence, though its parts do not show it."""
    for count in _GUESSED_TERMS:
        if (guess := guessed(Line(ray.values(formula), NOTHING, 0).terms(count))) is not None:
            term = Term(Variable(STEP, formula.at), Named(guess, 0, goes_back=False), formula.at)
            prover = Prover(ray.evaluator, lambda point: (point[STEP],))
            cell = Cell((STEP,), {**ray.indices, STEP: variable(STEP)})
            prover.prove(Condition(difference(formula, term), "="), [cell])
            if not (prover.suspects or prover.provisos):
                return guess
    return None


def sequence_of(formula: Node, index: str, start: int, step: int = 1) -> CFinite:
    """Returns the values of a formula with no parameters, from the start up or down."""
    ray = Ray({index: variable(STEP).times(step).plus(start)}, SeriesEvaluator())
    try:
        line = line_of(formula, ray, shape_of)
    except FormulaError:
        with suppress(ValueError), limited(_GUESSING_STEPS):
            if (found := _guessed_and_proved(formula, ray)) is not None:
                return found
        raise
    terms = line.terms(line.delay + line.annihilator.order)
    for i, term in enumerate(terms):
        if isinstance(term, Element):
            raise formula.error(f"is not an integer at {index} = {start + step * i}")
    return CFinite.of_terms(list(map(rational, terms)), line.annihilator.rational)
