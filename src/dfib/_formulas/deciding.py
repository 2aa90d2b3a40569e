"""Deciding an identity for all values of its variables, from its values on a few boxes."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import combinations, count, islice, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from dfib._formulas.cases import Case, Condition, cases_of
from dfib._formulas.evaluation import Evaluator, Function
from dfib._formulas.library import FUNCTIONS, Named, expanded
from dfib._formulas.regions import Linear, orthant
from dfib._formulas.verdict import Verdict
from dfib._grammar.parser import Parser
from dfib._grammar.tree import FormulaError, Node, Relation, error_at
from dfib._grammar.typography import plain

MOST_POINTS = 200_000
MOST_VARIABLES = 32
_TRIED_POINTS = 400  # in the search for a counterexample to what cannot be decided
_SHOWN_CASES = 12


class _Statement(NamedTuple):
    left: Node
    right: Node
    conditions: list[Condition]
    names: list[str]
    domain: str


def _difference(larger: Node, smaller: Node) -> Node:
    return larger._replace(kind="add", value=(1, -1), children=(larger, smaller))


def _conditions(relation: Relation, sequences: Mapping[str, Named]) -> Iterator[Condition]:
    if not relation.signs:
        raise error_at(relation.sides[0], "should be a condition, as in: for m >= n >= 2")
    sides = [expanded(side, sequences) for side in relation.sides]
    for (left, right), sign in zip(pairwise(sides), relation.signs, strict=True):
        larger, smaller = (right, left) if sign[0] == "<" else (left, right)
        if sign in ("<=", ">=", "="):
            yield Condition(_difference(larger, smaller))
        if sign in ("<", ">", "="):
            yield Condition(_difference(smaller, larger), denied=sign != "=")


def _written(relation: Relation) -> str:
    rest = zip(relation.signs, relation.sides[1:], strict=True)
    return relation.sides[0].text + "".join(f" {sign} {side.text}" for sign, side in rest)


def _statement(text: str, sequences: Mapping[str, Named]) -> _Statement:
    main, *others = Parser(text, {*FUNCTIONS, *sequences}).clauses()
    if main.signs != ("=",):
        raise FormulaError(_written(main), 0, "should be one equation, LEFT = RIGHT")
    left, right = (expanded(side, sequences) for side in main.sides)
    conditions = [each for relation in others for each in _conditions(relation, sequences)]
    names = sorted({name for r in (main, *others) for side in r.sides for name in side.variables()})
    if len(names) > MOST_VARIABLES:
        raise ValueError(f"a statement may have at most {MOST_VARIABLES} variables")
    domain = f" for all integers {', '.join(names)} >= 0" * bool(names)
    domain += f" with {' and '.join(map(_written, others))}" * bool(others)
    return _Statement(left, right, conditions, names, domain)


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


def _small_refutation(statement: _Statement) -> Verdict | None:
    """Where a side is not defined, a point refutes nothing."""
    evaluator, names = Evaluator(_TRIED_POINTS * 50, _TRIED_POINTS * 50), statement.names
    sides = [evaluator.function(side) for side in (statement.left, statement.right)]
    conditions = [(evaluator.function(node), denied) for node, denied in statement.conditions]
    for values in islice(_small_points(len(names)), _TRIED_POINTS):
        point = dict(zip(names, map(mpq, values), strict=True))
        with suppress(FormulaError):
            applies = all((formula(point) >= 0) != denied for formula, denied in conditions)
            if applies and (found := _refutation(names, sides, [values])) is not None:
                return found
    return None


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


def _proof(statement: _Statement, cases: list[Case]) -> Verdict:
    points, rest = sum(case.size() for case in cases), len(cases) - _SHOWN_CASES
    lines = [f"Proved{statement.domain}, by checking {points:,} point{'s' * (points != 1)}."]
    lines += map(_described, sorted(cases, key=lambda case: -case.size())[:_SHOWN_CASES])
    lines += [f"The other {rest:,} cases are smaller."] * (rest > 0)
    return Verdict(None, "\n".join(lines))


def _decided(statement: _Statement, text: str) -> Verdict:
    evaluator, left, right = Evaluator(), statement.left, statement.right
    difference = _difference(left, right)._replace(text=text, place=0)
    whole = orthant(dict.fromkeys(statement.names, 0))
    cases = cases_of(difference, statement.conditions, whole, evaluator)
    if not cases:
        raise ValueError("no integers from 0 up satisfy the conditions")
    if (size := sum(case.size() for case in cases)) > MOST_POINTS:
        raise ValueError(f"a proof would need {size:,} points, and the limit is {MOST_POINTS:,}")
    # Below any counterexample there is one in a box, so the first in this order is a smallest.
    points = sorted((point for case in cases for point in case.box()), key=lambda x: (sum(x), x))
    sides = [evaluator.function(side) for side in (left, right)]
    refutation = _refutation(statement.names, sides, points)
    return _proof(statement, cases) if refutation is None else refutation


def verdict_on(text: str, sequences: Mapping[str, Named]) -> Verdict:
    statement = _statement(text, sequences)
    try:
        return _decided(statement, plain(text))
    except ValueError:
        if (refutation := _small_refutation(statement)) is not None:
            return refutation
        raise
