"""Deciding an identity for all values of its variables, from its values on a few boxes."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import combinations, count, islice, pairwise
from operator import add
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.work import MOST_STEPS, TooMuchWork, limited
from dfib._formulas.cases import Case, cases_of
from dfib._formulas.evaluation import Evaluator, Function
from dfib._formulas.library import (
    BINOMIAL_NOTE,
    SEQUENCES,
    Named,
    has_signed_binomial,
    with_paris_binomials,
)
from dfib._formulas.regions import Linear, Region, orthant
from dfib._formulas.statements import Statement, difference, statement_of
from dfib._formulas.verdict import Verdict
from dfib._grammar.second_readings import second_readings
from dfib._grammar.tree import FormulaError

MOST_POINTS = 200_000
_TRIED_POINTS = 400  # in the search for a counterexample to what cannot be decided
_SEARCH_STEPS = MOST_STEPS // 10
_SHOWN_CASES = 12
_MOST_ORTHANTS = 256  # of negative values, that are looked at in case the reader meant them


class _NoPoints(ValueError):
    """The conditions leave nothing to decide."""


class _Search(NamedTuple):
    refutation: Verdict | None
    points: int  # at which the statement held


def _shown(x: mpq) -> str:
    text = str(x)
    return text if len(text) <= 200 else f"{text[:20]}...{text[-20:]}"


def _refutation(
    names: list[str], sides: list[Function], points: Iterable[tuple[int, ...]]
) -> Verdict | None:
    for values in points:
        point = dict(zip(names, map(mpq, values), strict=True))
        left, right = (side(point) for side in sides)
        if left != right:
            where = f" at {', '.join(f'{v} = {_shown(x)}' for v, x in point.items())}" * bool(names)
            reason = f"the left side is {_shown(left)}, and the right side is {_shown(right)}."
            return Verdict(dict(zip(names, values, strict=True)), f"False{where}: {reason}")
    return None


def _small_points(dimension: int) -> Iterator[tuple[int, ...]]:
    """By their totals, and then as in a dictionary."""
    for total in count() if dimension else ():
        for bars in combinations(range(total + dimension - 1), dimension - 1):
            yield tuple(b - a - 1 for a, b in pairwise((-1, *bars, total + dimension - 1)))


def _small_search(statement: Statement, falling: Collection[str] = ()) -> _Search:
    """Where a side is not defined, a point refutes nothing."""
    evaluator, names = Evaluator(_TRIED_POINTS * 50, _TRIED_POINTS * 50), list(statement.starts)
    held = 0
    with suppress(TooMuchWork), limited(_SEARCH_STEPS):
        sides = [evaluator.function(side) for side in (statement.left, statement.right)]
        conditions = [(evaluator.function(node), denied) for node, denied in statement.conditions]
        for steps in islice(_small_points(len(names)), _TRIED_POINTS):
            signed = (~x if name in falling else x for name, x in zip(names, steps, strict=True))
            values = tuple(map(add, signed, statement.starts.values()))
            point = dict(zip(names, map(mpq, values), strict=True))
            with suppress(FormulaError):
                if all((formula(point) >= 0) != denied for formula, denied in conditions):
                    if (found := _refutation(names, sides, [values])) is not None:
                        return _Search(found, held)
                    held += 1
    return _Search(None, held)


def _in_parameters(x: Linear, letters: Mapping[str, str]) -> str:
    summands = [f"{slope}*" * (slope != 1) + letters[p] for p, slope in sorted(x.slopes.items())]
    return " + ".join(summands + [str(mpq(x.constant))] * bool(x.constant or not summands))


def _described(case: Case) -> str:
    """A variable that is not a parameter as it stands is written in t1, t2 and so on."""
    (parameters, variables), fresh = case.region, (f"t{i}" for i in count(1))
    letters = {p: p if variables[p] == Linear(0, {p: 1}) else next(fresh) for p in parameters}
    written = {name: _in_parameters(x, letters) for name, x in variables.items()}
    where = ", ".join(f"{name} = {text}" for name, text in written.items() if text != name)
    pairs = list(zip(letters.values(), case.orders(), strict=True))
    if not pairs:
        return f"The point {where} was checked on its own." if where else "It has no variables."
    orders = ", ".join(f"{order} in {letter}" for letter, order in pairs)
    box = ", ".join(f"0 <= {letter} < {order}" for letter, order in pairs)
    return f"{f'Where {where}, the' if where else 'The'} order is {orders}, so the box is {box}."


def _proof(statement: Statement, cases: list[Case]) -> Verdict:
    points, rest = sum(case.size() for case in cases), len(cases) - _SHOWN_CASES
    lines = [f"Proved{statement.domain}, by checking {points:,} point{'s' * (points != 1)}."]
    lines += map(_described, sorted(cases, key=lambda case: -case.size())[:_SHOWN_CASES])
    lines += [f"The other {rest:,} cases are smaller."] * (rest > 0)
    return Verdict(None, "\n".join(lines))


def _decided_in(region: Region, statement: Statement) -> Verdict:
    evaluator, left, right = Evaluator(), statement.left, statement.right
    whole = difference(left, right)._replace(text=statement.text, place=0)
    cases = cases_of(whole, statement.conditions, region, evaluator)
    if not cases:
        raise _NoPoints("no integers from 0 up satisfy the conditions")
    if (size := sum(case.size() for case in cases)) > MOST_POINTS:
        raise ValueError(f"a proof would need {size:,} points, and the limit is {MOST_POINTS:,}")
    # Below any counterexample there is one in a box, so the first in this order is a smallest.
    points = sorted((point for case in cases for point in case.box()), key=lambda x: (sum(x), x))
    sides = [evaluator.function(side) for side in (left, right)]
    refutation = _refutation(list(statement.starts), sides, points)
    return _proof(statement, cases) if refutation is None else refutation


def _decided(statement: Statement, falling: Collection[str] = ()) -> Verdict:
    try:
        return _decided_in(orthant(statement.starts, falling), statement)
    except _NoPoints:
        raise
    except ValueError:
        if (refutation := _small_search(statement, falling).refutation) is not None:
            return refutation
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
        return bool(_decided_in(orthant(statement.starts), statement))
    except ValueError:
        search = _small_search(statement)
        return search.refutation is None and search.points > 0


def _refuse_a_true_second_reading(
    statement: Statement, refutation: Verdict, sequences: Mapping[str, Named]
) -> None:
    with limited():
        for text in second_readings(statement.text, statement.claim, {*SEQUENCES, *sequences}):
            if _seems_true(text, sequences):
                raise ValueError(
                    f"the statement has two readings. If you mean {text}, write that. "
                    f"As dfib reads {statement.text}, it is f{str(refutation)[1:]}"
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
