"""Reading a statement: its claims, the range of its indices, and what it assumes of parameters."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from dfib._formulas import integrality
from dfib._formulas.claims import Claim, Condition, claims_in
from dfib._formulas.clauses import claim_and_conditions, is_signed, subject_of
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.integrality import WHOLE
from dfib._formulas.library import FUNCTIONS
from dfib._formulas.linear import Linear, variable
from dfib._formulas.primitives import Abs, Branching, Floor, Known, Mod
from dfib._formulas.resolving import indices_in, resolved_side, within_the_limit
from dfib._formulas.scope import NotLinear, Scope
from dfib._grammar.formula import (
    Add,
    FormulaError,
    Matrix,
    Node,
    Relation,
    Series,
    Variable,
    difference,
    number,
    substituted,
)
from dfib._grammar.parser import Parser

MOST_VARIABLES = 32


class Statement(NamedTuple):
    written: Relation
    claims: list[Claim]
    conditions: list[Condition]  # on the indices
    assumptions: list[Condition]  # about the parameters, which a proof does not need
    clauses: list[Relation]  # the conditions and assumptions, as they were written
    starts: dict[str, int]  # of each index, in the order of their names
    signed: list[str]  # indices that run down from their start too
    parameters: list[str]
    open_below: list[str]  # indices that start at 0, though a reader may take them to go lower
    falling: tuple[str, ...] = ()  # indices that run only below their start

    def size(self, point: Mapping[str, Any]) -> tuple[Any, ...]:
        """By this the smallest point is chosen: by its total, and then as in a dictionary."""
        steps = [abs(x) if name in self.signed else x for name, x in sorted(point.items())]
        return sum(steps), *steps, *(x < 0 for x in point.values())


class _Abbreviation(NamedTuple):
    clause: Relation
    name: str
    value: Node


class _Reading(NamedTuple):
    """What a clause says, and of which letters."""

    clause: Relation
    conditions: list[Condition]
    letters: frozenset[str]


def _conditions(clause: Relation, resolve: Callable[[Node], Node]) -> Iterator[Condition]:
    for claim in claims_in(clause, resolve):
        formula, relation = claim.condition
        yield Condition(
            Mod(formula, claim.modulus, claim.at) if claim.modulus else formula, relation
        )
    for word in sorted(set(clause.qualities) - {"integer", "integers"}):
        subject = resolve(subject_of(clause))
        zero, parity = number(0, clause.at), Mod(subject, number(2, clause.at), clause.at)
        meanings = {
            "even": Condition(parity, "="),
            "odd": Condition(parity, "!="),
            "positive": Condition(difference(subject, zero), ">"),
            "nonnegative": Condition(difference(subject, zero), ">="),
            "negative": Condition(difference(zero, subject), ">"),
        }
        yield meanings[word]


def _reading(clause: Relation, resolve: Callable[[Node], Node]) -> _Reading:
    letters = frozenset().union(*(resolve(part).letters for part in clause.parts))
    return _Reading(clause, list(_conditions(clause, resolve)), letters)


def _is_linear(node: Node) -> bool:
    """Says whether it can be a side of a condition on integers."""
    scope = Scope({name: variable(name) for name in node.letters}, Evaluator())
    with suppress(FormulaError):
        if node.letters:
            scope.comparable(node)
            return True
        value = scope.constant(node)
        return integrality.of_value(value) == WHOLE
    return False


def _abbreviations(clauses: list[Relation], sequences: Known) -> list[_Abbreviation]:
    """An equation such as a = sqrt(5) names a value, since it is no condition on integers."""
    equations = []
    named: set[int] = set()
    for clause in clauses:
        match clause.sides, clause.signs, clause.qualities:
            case (Variable(name), formula), ("=",), () if name not in formula.letters:
                equations.append(_Abbreviation(clause, name, resolved_side(formula, sequences, {})))
    for place, (_, _, value) in [*enumerate(equations)] * len(equations):
        uses_one = any(equations[i].name in value.letters for i in named)
        if uses_one or isinstance(value, Matrix) or not _is_linear(value):
            named.add(place)
    return [equations[place] for place in sorted(named)]


def _written_out(named: list[_Abbreviation]) -> dict[str, Node]:
    """Each abbreviation may use the others, in any order."""
    values = {name: value for _, name, value in named}
    if len(values) < len(named):
        raise named[-1].clause.error("names a letter that already has a value")
    for _ in named:
        values = {v: within_the_limit(substituted(x, values), x.at) for v, x in values.items()}
    if any(not x.letters.isdisjoint(values) for x in values.values()):
        raise named[0].clause.error("is defined in a circle")
    return values


def _inequalities(conditions: list[Condition], names: list[str]) -> Iterator[tuple[Node, Linear]]:
    """Yields the larger side of each condition that is plainly linear, and a form that is >= 0."""
    scope = Scope({name: variable(name) for name in names}, Evaluator())
    for formula, relation in conditions:
        if relation == "!=" or not isinstance(formula, Add):
            continue
        if any(isinstance(node, Branching) and node.letters for node in formula.walk()):
            continue
        with suppress(NotLinear):
            if isinstance(x := scope.comparable(formula), Linear):
                yield formula.parts[0], x.plus(-1 if relation == ">" else 0).in_lowest_terms()
                if relation == "=":
                    yield formula.parts[1], x.times(-1).in_lowest_terms()


def _lower_bounds(conditions: list[Condition], names: list[str]) -> dict[str, int]:
    """Returns the lower bounds that are numbers."""
    bounds: dict[str, int] = {}
    for _, (constant, slopes) in _inequalities(conditions, names):
        if list(slopes.values()) == [1]:
            (name,) = slopes
            bounds[name] = max(-constant, bounds.get(name, -constant))
    return bounds


def _open_below(conditions: list[Condition], names: list[str]) -> set[str]:
    """Returns the indices that a reader may take below 0.

    Such a one stands in `abs` or has a lower bound that varies. Or it is in an inequality that,
    from 0 up, says nothing or leaves only 0.
    """
    conditions = [each for each in conditions if each.relation[0] == ">"]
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


def _named_in(clauses: list[Relation]) -> set[str]:
    """After `where d = m - n`, a reader may take d below 0."""
    sides = (x.sides[0] for x in clauses if x.is_equation and "where" in x.joined_by)
    return {side.name for side in sides if isinstance(side, Variable)}


def _is_assumption(reading: _Reading, has_series: bool) -> bool:
    """Says whether a clause about letters that are no indices leaves them parameters."""
    formulas = [each.formula for each in reading.conditions]
    if any(isinstance(node, Mod | Floor) for x in formulas for node in x.walk()):
        return False
    if {"integer", "integers"} & {*reading.clause.qualities}:
        return False
    return has_series or "!=" in reading.clause.signs or not all(map(_is_linear, formulas))


def _indices_among(letters: frozenset[str], claims: list[Claim], read: list[_Reading]) -> list[str]:
    if any(claim.sign != "=" for claim in claims):  # only integers are ordered or divided here
        return sorted(letters)
    parts = [part for claim in claims for part in claim.parts]
    indices = indices_in(parts)
    has_series = bool(read) and any(isinstance(x, Series) for part in parts for x in part.walk())
    for _ in read:  # each condition on an index makes its other letters indices too
        for each in read:
            if each.conditions and (each.letters & indices or not _is_assumption(each, has_series)):
                indices |= each.letters
    return sorted(indices)


def statement_of(text: str, sequences: Known) -> Statement:
    written, clauses = claim_and_conditions(Parser(text, {*FUNCTIONS, *sequences}).clauses())
    if sum(clause.is_equation for clause in clauses) > MOST_VARIABLES:
        raise ValueError(f"a statement may have at most {MOST_VARIABLES} equations as conditions")
    named = _abbreviations(clauses, sequences)
    resolve = partial(resolved_side, sequences=sequences, abbreviations=_written_out(named))
    claims = list(claims_in(written, resolve))
    read = [_reading(x, resolve) for x in clauses if not any(x is each.clause for each in named)]
    parts = (part for claim in claims for part in claim.parts)
    letters = frozenset().union(*(x.letters for x in read), *(part.letters for part in parts))
    if len(letters) > MOST_VARIABLES:
        raise ValueError(f"a statement may have at most {MOST_VARIABLES} variables")
    indices = _indices_among(letters, claims, read)
    everything = [each for reading in read for each in reading.conditions]
    conditions = [each for each in everything if each.formula.letters.issubset(indices)]
    bounds = _lower_bounds(conditions, indices)
    unbounded = set(indices) - set(bounds)
    integers = (x.letters if x.clause.sides else letters for x in read if is_signed(x.clause))
    signed = unbounded & frozenset().union(*integers)
    return Statement(
        written=written,
        claims=claims,
        conditions=conditions,
        assumptions=[each for each in everything if not each.formula.letters.issubset(indices)],
        clauses=[reading.clause for reading in read if reading.conditions],
        starts={name: min(0, bounds.get(name, 0)) for name in indices},
        signed=sorted(signed),
        parameters=sorted(letters.difference(indices)),
        open_below=sorted(
            (_open_below(conditions, indices) | _named_in(clauses)) & unbounded - signed
        ),
    )
