"""Reading a statement: which clause is its claim, and the range that the others give it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from dfib._formulas.cases import Condition
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import FUNCTIONS, Named, expanded
from dfib._formulas.regions import Linear, variable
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


def _is_announced(clause: Relation) -> bool:
    return clause.is_marked or "with" in clause.joined_by or "where" in clause.joined_by


def _claim_among(clauses: list[Relation]) -> Relation:
    """The first clause or, if the text opens with conditions, the equation after them."""
    if not clauses[0].is_marked:
        return clauses[0]
    candidates = [
        clause
        for clause in clauses
        if clause.is_equation and not (_is_announced(clause) or clause.joined_by == ("and",))
    ]
    if not candidates:
        raise clauses[0].error("is a condition, and no equation follows it")
    *earlier, last = candidates
    if earlier and (_names_a_variable(last) or not all(map(_names_a_variable, earlier))):
        cause = "has two readings, as a condition or as the claim: put conditions last, after 'for'"
        raise earlier[0].error(cause)
    return last


def _require_conditions(clauses: list[Relation]) -> None:
    """For those after the claim. Each must plainly narrow its range, and not be a second claim."""
    for place, clause in enumerate(clauses):
        words = set(clause.joined_by)
        if clause.is_equation and words & {"starting", "thereafter"}:
            raise clause.error("has two readings: for one value write 'for', and for a start, >=")
        goes_on = words <= {",", "and"} if place else words == {","} and not clause.is_equation
        is_of_a_variable = "and" not in words and _names_a_variable(clause)
        if clause.is_equation and words != {","}:
            is_of_a_variable = False
        if clause.signs and not (_is_announced(clause) or goes_on or is_of_a_variable):
            raise clause.error(
                f"has two readings: for a condition, write ', for {clause.text}'; "
                "for a second claim, prove it on its own"
            )


def _linear(conditions: list[Condition], names: list[str]) -> Iterator[tuple[Condition, Linear]]:
    """The conditions that are linear as they stand, each as a form that must be at least 0."""
    scope = Scope({name: variable(name) for name in names}, Evaluator())
    for condition in conditions:
        if all(node.kind not in BRANCHING for node in condition.formula.walk()):
            with suppress(NotLinear):
                yield condition, condition.within(scope)


def _lower_bounds(conditions: list[Condition], names: list[str]) -> dict[str, int]:
    """Those that are numbers."""
    bounds: dict[str, int] = {}
    for _, (constant, slopes) in _linear(conditions, names):
        if list(slopes.values()) == [1]:
            (name,) = slopes
            bounds[name] = max(-constant, bounds.get(name, -constant))
    return bounds


def _open_below(inequalities: list[Condition], names: list[str]) -> set[str]:
    """The variables that a reader may take below 0.

    Such a one stands in `abs` or has a lower bound that varies. Or it is in an inequality that,
    from 0 up, says nothing or leaves only 0.
    """
    parts = (node for condition in inequalities for node in condition.formula.walk())
    inside = (node.children[0] for node in parts if node.kind == "abs")
    found = {node.value for node in inside if node.kind == "variable"}
    for condition, (constant, slopes) in _linear(inequalities, names):
        rising = [name for name, slope in slopes.items() if slope > 0]
        if (larger := condition.formula.children[condition.denied]).kind == "variable":
            found.add(larger.value)
        if len(rising) == 1 or (len(rising) == len(slopes) and constant >= 0):
            found.update(rising)
        elif not rising and constant <= 0:
            found.update(slopes)
    return found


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
    bounds = _lower_bounds(conditions, names)
    starts = {name: min(0, bounds.get(name, 0)) for name in names}
    inequalities = [each for x in others if not x.is_equation for each in _conditions(x, sequences)]
    open_below = sorted(_open_below(inequalities, names) - set(bounds))
    domain = _domain(starts, others)
    return Statement(parser.text, claim, left, right, conditions, starts, open_below, domain)
