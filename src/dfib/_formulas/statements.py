"""Reading a statement: which clause is its claim, and the range that the others give it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from dfib._formulas.cases import Condition
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import FUNCTIONS, Named, expanded
from dfib._formulas.regions import variable
from dfib._formulas.scope import BRANCHING, NotLinear, Scope
from dfib._grammar.parser import Parser
from dfib._grammar.tree import Node, Relation

MOST_VARIABLES = 32


class Statement(NamedTuple):
    text: str
    claim: Relation
    left: Node
    right: Node
    conditions: list[Condition]
    starts: dict[str, int]  # of each variable, in the order of their names
    open_below: list[str]  # those that start at 0, though a reader may take them to go lower
    domain: str


def difference(larger: Node, smaller: Node) -> Node:
    return larger._replace(kind="add", value=(1, -1), children=(larger, smaller))


def _conditions(relation: Relation, sequences: Mapping[str, Named]) -> Iterator[Condition]:
    if not relation.signs:
        raise relation.error("should be a condition, as in: for m >= n >= 2")
    sides = [expanded(side, sequences) for side in relation.sides]
    for (left, right), sign in zip(pairwise(sides), relation.signs, strict=True):
        larger, smaller = (right, left) if sign[0] == "<" else (left, right)
        if sign in ("<=", ">=", "="):
            yield Condition(difference(larger, smaller))
        if sign in ("<", ">", "="):
            yield Condition(difference(smaller, larger), denied=sign != "=")


def _names_a_variable(clause: Relation) -> bool:
    return any(side.kind == "variable" for side in clause.sides)


def _claim_among(clauses: list[Relation]) -> Relation:
    """The first clause or, if the text opens with conditions, the equation after them."""
    if not clauses[0].is_marked:
        return clauses[0]
    equations = [
        x for x in clauses if x.is_equation and not x.is_marked and x.joined_by != ("and",)
    ]
    if not equations:
        raise clauses[0].error("is a condition, and no equation follows it")
    likely = [x for x in equations if x.sides[0].kind != "variable"] or equations
    if likely[1:]:
        raise likely[0].error(
            "may be a condition or the claim: put the conditions last, after 'for'"
        )
    return likely[0]


def _require_conditions(clauses: list[Relation]) -> None:
    """For those after the claim. Each must plainly narrow its range, and not be a second claim."""
    for place, clause in enumerate(clauses):
        words = set(clause.joined_by)
        is_announced = clause.is_marked or words & {"with", "where"}
        goes_on = words <= {",", "and"} if place else words == {","} and not clause.is_equation
        is_of_a_variable = "and" not in words and _names_a_variable(clause)
        if clause.signs and not (is_announced or goes_on or is_of_a_variable):
            raise clause.error(
                f"has two readings: for a condition, write ', for {clause.text}'; "
                "for a second claim, prove it on its own"
            )


def _starts(names: list[str], conditions: list[Condition]) -> tuple[dict[str, int], list[str]]:
    """Where each variable starts, and those that the conditions may be meant to take below 0.

    A variable starts at 0, unless its own lower bound is a negative number.
    """
    scope = Scope({name: variable(name) for name in names}, Evaluator())
    bounds: dict[str, int] = {}
    open_below: set[str] = set()
    for condition in conditions:
        if any(node.kind in BRANCHING for node in condition.formula.walk()):
            open_below.update(condition.formula.variables())
            continue
        if (larger := condition.formula.children[condition.denied]).kind == "variable":
            open_below.add(larger.value)
        with suppress(NotLinear):
            constant, slopes = condition.within(scope)
            rising = [name for name, slope in slopes.items() if slope > 0]
            if len(slopes) == len(rising) == 1:
                bounds[rising[0]] = max(-constant, bounds.get(rising[0], -constant))
            elif len(rising) == 1:
                open_below.update(rising)
            elif not rising and constant <= 0:
                open_below.update(slopes)
    return {name: min(0, bounds.get(name, 0)) for name in names}, sorted(open_below - set(bounds))


def _domain(starts: Mapping[str, int], conditions: list[Relation]) -> str:
    groups: dict[int, list[str]] = {}
    for name, start in starts.items():
        groups.setdefault(start, []).append(name)
    ranges = " and ".join(f"{', '.join(names)} >= {start}" for start, names in groups.items())
    narrowed = f" with {' and '.join(x.text for x in conditions)}" if conditions else ""
    return f" for all integers {ranges}{narrowed}" if starts else narrowed


def statement_of(text: str, sequences: Mapping[str, Named]) -> Statement:
    parser = Parser(text, {*FUNCTIONS, *sequences})
    clauses = parser.clauses()
    claim = _claim_among(clauses)
    if claim.signs != ("=",):
        raise claim.error("should be one equation, LEFT = RIGHT")
    _require_conditions(clauses[clauses.index(claim) + 1 :])
    others = [clause for clause in clauses if clause is not claim]
    left, right = (expanded(side, sequences) for side in claim.sides)
    conditions = [each for relation in others for each in _conditions(relation, sequences)]
    names = sorted({name for x in clauses for side in x.sides for name in side.variables()})
    if len(names) > MOST_VARIABLES:
        raise ValueError(f"a statement may have at most {MOST_VARIABLES} variables")
    starts, open_below = _starts(names, conditions)
    domain = _domain(starts, others)
    return Statement(parser.text, claim, left, right, conditions, starts, open_below, domain)
