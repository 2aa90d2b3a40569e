"""Deciding an identity for all values of its variables, from its values on a few boxes."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import combinations, islice

from gmpy2 import mpq

from dfib._algebra.work import limited
from dfib._formulas import reporting
from dfib._formulas.boxes import boxes_of
from dfib._formulas.cells import orthant
from dfib._formulas.counterexamples import Counterexample, Tester, parameter_values, search
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import SEQUENCES
from dfib._formulas.primitives import Named
from dfib._formulas.resolving import BINOMIAL_NOTE, has_signed_binomial, with_paris_binomials
from dfib._formulas.ring import Ring, Value
from dfib._formulas.statements import Statement, statement_of
from dfib._formulas.verdict import Verdict
from dfib._grammar.formula import FormulaError, difference
from dfib._grammar.second_readings import second_readings

MOST_POINTS = 200_000
_TRIED_VALUES = 200  # of the parameters, at one point where a side differs
_MOST_ORTHANTS = 256  # of negative values, that are looked at in case the reader meant them


class _NoPoints(ValueError):
    """The conditions leave nothing to decide."""


def _confirmed(statement: Statement, point: dict[str, int], gap: Value) -> Counterexample:
    """Where the sides differ as polynomials, they differ at some small values of the parameters."""
    tester = Tester(statement, Evaluator())
    for values in islice(parameter_values(gap, statement.parameters), _TRIED_VALUES):
        with suppress(FormulaError):
            if found := tester.failure_at(point | values):
                return found
    raise ValueError("the sides differ as formulas, but at no small values of the parameters")


def _decided_by_boxes(statement: Statement, falling: Collection[str]) -> Verdict:
    evaluator = Evaluator(Ring(statement.parameters))
    whole = difference(statement.left, statement.right, statement.claim.at)
    boxes = boxes_of(whole, statement.conditions, [orthant(statement.starts, falling)], evaluator)
    if not boxes:
        raise _NoPoints("no integers from 0 up satisfy the conditions")
    if (size := sum(box.size() for box in boxes)) > MOST_POINTS:
        raise ValueError(f"a proof would need {size:,} points, and the limit is {MOST_POINTS:,}")
    # Below any counterexample there is one in a box, so the smallest is found among those.
    gap_at, smallest = evaluator.function(whole), None
    for values in sorted((x for box in boxes for x in box.points()), key=lambda x: (sum(x), x)):
        if smallest and (sum(values) > smallest.size[0] or not statement.parameters):
            break
        point = dict(zip(statement.starts, values, strict=True))
        if (gap := gap_at({name: mpq(x) for name, x in point.items()})) != 0:
            found = _confirmed(statement, point, gap)
            smallest = found if smallest is None or found.size < smallest.size else smallest
    if smallest:
        return reporting.refutation(smallest)
    return reporting.proof(statement, boxes, evaluator.divisors)


def _decided(statement: Statement, falling: Collection[str] = ()) -> Verdict:
    try:
        return _decided_by_boxes(statement, falling)
    except _NoPoints:
        raise
    except ValueError:
        if found := search(statement, falling).found:
            return reporting.refutation(found)
        raise


def _refuse_a_false_wider_range(statement: Statement) -> None:
    """For a proved statement, such as one with `for -n <= k <= n`."""
    names = statement.open_below
    subsets = (x for size in range(len(names)) for x in combinations(names, size + 1))
    with limited():
        for falling in islice(subsets, _MOST_ORTHANTS):
            try:
                verdict = _decided(statement, falling)
            except ValueError:
                continue  # it has no such points, or no meaning there
            if not verdict:
                raise ValueError(
                    f"the range has two readings: it holds if you add {falling[0]} >= 0"
                    f", but its conditions allow negative values too. {verdict}"
                )


def _seems_true(text: str, sequences: Mapping[str, Named]) -> bool:
    try:
        statement = statement_of(text, sequences)
    except ValueError:
        return False
    try:
        return bool(_decided_by_boxes(statement, ()))
    except ValueError:
        found, points = search(statement)
        return found is None and points > 0


def _refuse_a_true_second_reading(
    statement: Statement, refutation: Verdict, sequences: Mapping[str, Named]
) -> None:
    typed = statement.claim.at.source.typed
    with limited():
        for text in second_readings(statement.claim, {*SEQUENCES, *sequences}):
            if _seems_true(text, sequences):
                raise ValueError(
                    f"the statement has two readings. If you mean {text}, write that. "
                    f"As dfib reads {typed}, it is f{str(refutation)[1:]}"
                )


def _differs_for_pari(statement: Statement, verdict: Verdict) -> bool:
    naturals = [name for name, start in statement.starts.items() if start >= 0]
    if not has_signed_binomial(difference(statement.left, statement.right), naturals):
        return False
    left, right = map(with_paris_binomials, (statement.left, statement.right))
    with suppress(ValueError), limited():
        return _decided(statement._replace(left=left, right=right)) != verdict
    return False


def verdict_on(text: str, sequences: Mapping[str, Named]) -> Verdict:
    statement = statement_of(text, sequences)
    if verdict := _decided(statement):
        _refuse_a_false_wider_range(statement)
    else:
        _refuse_a_true_second_reading(statement, verdict, sequences)
    if _differs_for_pari(statement, verdict):
        return Verdict(verdict.counterexample, f"{verdict}\nNote: {BINOMIAL_NOTE}")
    return verdict
