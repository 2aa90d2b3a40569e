"""Reading a statement: which clause is its claim, and the range that the others give it."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from dfib._formulas.boxes import Condition
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import FUNCTIONS
from dfib._formulas.linear import Linear, variable
from dfib._formulas.primitives import Abs, Branching, Named
from dfib._formulas.resolving import indices_in, resolved
from dfib._formulas.scope import NotLinear, Scope
from dfib._grammar.formula import Node, Relation, Variable, difference
from dfib._grammar.parser import Parser

MOST_VARIABLES = 32


class Statement(NamedTuple):
    claim: Relation  # as it was written
    left: Node
    right: Node
    conditions: list[Condition]
    written_conditions: list[Relation]
    starts: dict[str, int]  # of each index, in the order of their names
    parameters: list[str]
    open_below: list[str]  # indices that start at 0, though a reader may take them to go lower


def _conditions(relation: Relation, sequences: Mapping[str, Named]) -> Iterator[Condition]:
    if not relation.signs:
        raise relation.error("should be a condition, as in: for m >= n >= 2")
    sides = [resolved(side, sequences) for side in relation.sides]
    for (left, right), sign in zip(pairwise(sides), relation.signs, strict=True):
        larger, smaller = (right, left) if sign[0] == "<" else (left, right)
        kind = "=" if sign == "=" else ">=" if sign[1:] else ">"
        yield Condition(difference(larger, smaller), kind)  # type: ignore[arg-type]


def _names_a_variable(clause: Relation) -> bool:
    return any(isinstance(side, Variable) for side in clause.sides)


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


def _inequalities(conditions: list[Condition], names: list[str]) -> Iterator[tuple[Node, Linear]]:
    """For each condition that is linear as it stands: its larger side, and a form that is >= 0."""
    scope = Scope({name: variable(name) for name in names}, Evaluator())
    for formula, relation in conditions:
        if any(isinstance(node, Branching) and node.letters for node in formula.walk()):
            continue
        with suppress(NotLinear):
            if isinstance(x := scope.comparable(formula), Linear):
                yield formula.parts[0], x.plus(-1 if relation == ">" else 0).in_lowest_terms()
                if relation == "=":
                    yield formula.parts[1], x.times(-1).in_lowest_terms()


def _lower_bounds(conditions: list[Condition], names: list[str]) -> dict[str, int]:
    """Those that are numbers."""
    bounds: dict[str, int] = {}
    for _, (constant, slopes) in _inequalities(conditions, names):
        if list(slopes.values()) == [1]:
            (name,) = slopes
            bounds[name] = max(-constant, bounds.get(name, -constant))
    return bounds


def _open_below(conditions: list[Condition], names: list[str]) -> set[str]:
    """The indices that a reader may take below 0.

    Such a one stands in `abs` or has a lower bound that varies. Or it is in an inequality that,
    from 0 up, says nothing or leaves only 0.
    """
    conditions = [each for each in conditions if each.relation != "="]
    parts = (node for condition in conditions for node in condition.formula.walk())
    inside = (node.value for node in parts if isinstance(node, Abs))
    found = {node.name for node in inside if isinstance(node, Variable)}
    for larger, (constant, slopes) in _inequalities(conditions, names):
        rising = [name for name, slope in slopes.items() if slope > 0]
        if isinstance(larger, Variable):
            found.add(larger.name)
        if len(rising) == 1 or (len(rising) == len(slopes) and constant >= 0):
            found.update(rising)
        elif not rising and constant <= 0:
            found.update(slopes)
    return found


def statement_of(text: str, sequences: Mapping[str, Named]) -> Statement:
    clauses = Parser(text, {*FUNCTIONS, *sequences}).clauses()
    claim = _claim_among(clauses)
    if claim.signs != ("=",):
        raise claim.error("should be one equation, LEFT = RIGHT")
    _require_conditions(clauses[clauses.index(claim) + 1 :])
    others = [clause for clause in clauses if clause is not claim]
    left, right = (resolved(side, sequences) for side in claim.sides)
    conditions = [each for relation in others for each in _conditions(relation, sequences)]
    letters = frozenset().union(*(clause.letters for clause in clauses))
    if len(letters) > MOST_VARIABLES:
        raise ValueError(f"a statement may have at most {MOST_VARIABLES} variables")
    indices = sorted(indices_in([left, right]).union(*(clause.letters for clause in others)))
    bounds = _lower_bounds(conditions, indices)
    starts = {name: min(0, bounds.get(name, 0)) for name in indices}
    open_below = sorted(_open_below(conditions, indices) - set(bounds))
    parameters = sorted(letters.difference(indices))
    return Statement(claim, left, right, conditions, others, starts, parameters, open_below)
