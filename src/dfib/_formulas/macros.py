"""Definitions that have parameters or several arguments, as formulas that stand for their calls."""

from collections.abc import Mapping, Sequence
from itertools import product as pairs_of
from typing import NamedTuple

from dfib._formulas.clauses import shared_lists
from dfib._formulas.kinds import (
    GENERATING_VARIABLES,
    refuse_other_relations,
    refuse_subscripted_terms,
)
from dfib._formulas.library import FUNCTIONS
from dfib._formulas.primitives import Either, Given, Known, Macro, Recurrent
from dfib._formulas.resolving import indices_in, inherited_parameters, resolved
from dfib._formulas.rewriting import linear_in, product, total
from dfib._formulas.ring import Ring
from dfib._formulas.rules import index_in, shift_in, uses
from dfib._formulas.series import SeriesEvaluator
from dfib._grammar.formula import (
    Call,
    Divide,
    Node,
    Relation,
    Sum,
    Variable,
    difference,
    negative,
    number,
    substituted,
)
from dfib._grammar.parser import Parser

_MOST_ORDER = 64
_NOT_LINEAR = "is not C-finite: a rule may only add constant multiples of terms"


class _Boundary(NamedTuple):
    """A boundary is where the argument at one place has that value."""

    place: int
    value: int


class _Definition:
    def __init__(self, rule: Relation, head: Call, known: Known) -> None:
        self._rule, self._name, self._known, self._at = rule, head.name, known, rule.at
        self.letters = tuple(min(argument.letters) for argument in head.arguments)
        self._boundaries: dict[_Boundary, Node] = {}
        self._starts: dict[int, int] = {}  # of the rule, by the place of an argument
        self._coefficients: dict[tuple[int, ...], list[Node]] = {}  # for the shifts of a call
        self._others: list[Node] = []
        for c, call in linear_in(
            difference(rule.sides[0], rule.sides[1], rule.at), self._is_own, _NOT_LINEAR
        ):
            if isinstance(call, Call):
                self._coefficients.setdefault(self._shifts(call), []).append(self._resolved(c))
            else:
                self._others.append(self._resolved(negative(c)))

    def _is_own(self, node: Node) -> bool:
        return isinstance(node, Call) and node.name == self._name

    def _resolved(self, node: Node) -> Node:
        if uses(node, self._name):
            raise node.error(f"should not use {self._name}")
        refuse_subscripted_terms(node)
        if clash := inherited_parameters(node, self._known).intersection(self.letters):
            raise node.error(f"has the parameter {min(clash)}, which is also an argument here")
        return resolved(node, self._known)

    def _shifts(self, call: Call) -> tuple[int, ...]:
        shifts = tuple(map(shift_in, call.arguments, self.letters))
        if len(call.arguments) != len(self.letters) or None in shifts:
            raise call.error(
                f"is not C-finite: it must be {', '.join(self.letters)}, plus constants"
            )
        return tuple(shift or 0 for shift in shifts)

    def add_start(self, condition: Relation) -> None:
        *variables, low = condition.sides
        if len(variables) != 1 or condition.signs[0] not in (">", ">=") or low.letters:
            raise condition.error(
                f"must say where the rule starts, as in: for {self.letters[0]} >= 2"
            )
        if not (isinstance(letter := variables[0], Variable) and letter.name in self.letters):
            raise letter.error("is not an argument of the rule")
        start = index_in(low) + (condition.signs[0] == ">")
        place = self.letters.index(letter.name)
        self._starts[place] = max(start, self._starts.get(place, start))

    def add_values(self, relation: Relation) -> None:
        *calls, formula = relation.sides
        for call in calls or [formula]:
            arguments = call.arguments if isinstance(call, Call) and self._is_own(call) else ()
            places = [i for i, x in enumerate(arguments) if not x.letters]
            own = {
                x.name: self.letters[i]
                for i, x in enumerate(arguments[: len(self.letters)])
                if isinstance(x, Variable)
            }
            if not (
                calls and len(places) == 1 and len(own) + 1 == len(arguments) == len(self.letters)
            ):
                raise call.error("should give initial values, with a number for one argument")
            value = self._resolved(formula)
            if clash := (value.letters - own.keys()) & set(self.letters):
                raise formula.error(f"should not have the rule's letter {min(clash)}")
            boundary = _Boundary(places[0], index_in(arguments[places[0]]))
            if boundary in self._boundaries:
                raise call.error("is given twice")
            renamed = {name: Variable(letter, call.at) for name, letter in own.items()}
            self._boundaries[boundary] = substituted(value, renamed)

    def _from(self, place: int, first: int) -> Node:
        """Returns the number of steps from that value of an argument."""
        return difference(Variable(self.letters[place], self._at), number(first, self._at))

    def _initial(self, place: int, first: int, order: int) -> list[Node]:
        for index in range(first, first + order):
            if _Boundary(place, index) not in self._boundaries:
                call = ", ".join(
                    str(index) if i == place else x for i, x in enumerate(self.letters)
                )
                raise self._rule.error(f"needs more initial values: give {self._name}({call}) too")
        return [self._boundaries[_Boundary(place, first + i)] for i in range(order)]

    def _on_a_line(
        self, signature: Sequence[Node], driving: Node | None, place: int, first: int
    ) -> Node:
        """Each value of the other summands sets off a solution that starts with zeros and a one."""
        at, order, steps = self._at, len(signature), self._from(place, first)
        free = Recurrent(steps, tuple(signature), tuple(self._initial(place, first, order)), at)
        if driving is None:
            return free
        j, impulse = Variable("#", at), tuple(number(i == order - 1, at) for i in range(order))
        response = Recurrent(
            difference(self._from(place, 1 - order), j), tuple(signature), impulse, at
        )
        term = product([response, substituted(driving, {self.letters[place]: j})], at)
        forced = Sum(j.name, number(first + order, at), self._from(place, 0), term, at)
        return Given(steps, total([free, forced], at), at)

    def _on_diagonals(self, signature: Sequence[Node], places: list[int], first: int) -> Node:
        """A diagonal starts on the first rows or columns, which must agree where they meet."""
        at, order = self._at, len(signature)
        edges = [self._initial(place, first, order) for place in places]
        names = [self.letters[place] for place in places]
        for i, j in pairs_of(range(order), repeat=2):
            corner = {name: number(first + k, at) for name, k in zip(names, (i, j), strict=True)}
            gap = substituted(difference(edges[0][i], edges[1][j]), corner)
            if (
                gap.letters & indices_in([gap])
                or SeriesEvaluator(Ring(sorted(gap.letters))).function(gap)({}) != 0
            ):
                raise edges[1][j].error(
                    f"disagrees with another boundary at {self._name}({first + i}, {first + j})"
                )
        halves = []
        for side in 1, 0:
            steps, other = self._from(places[side], first), self._from(places[1 - side], 0)
            starts = (total([difference(other, steps), number(i, at)], at) for i in range(order))
            initial = (
                substituted(x, {names[1 - side]: s})
                for x, s in zip(edges[side], starts, strict=True)
            )
            halves.append(Given(steps, Recurrent(steps, tuple(signature), tuple(initial), at), at))
        m, n = (self._from(place, 0) for place in places)
        return Either(difference(m, n), halves[0], halves[1], at)

    def _lower_terms(self, top: tuple[int, ...], places: list[int]) -> list[Node]:
        """Returns the rule's coefficients, from the term one step below the top downwards."""
        by_lag = {}
        for shifts, parts in self._coefficients.items():
            lags = {top[i] - shifts[i] for i in places}
            if places[2:] or len(lags) > 1:
                raise self._rule.error("is not C-finite: its terms must be on one line or diagonal")
            by_lag[lags.pop()] = c = total(parts, self._at)
            if any(self.letters[i] in c.letters for i in places):
                raise self._rule.error(_NOT_LINEAR)
        if (order := max(by_lag)) > _MOST_ORDER:
            raise self._rule.error(f"may have an order of at most {_MOST_ORDER}")
        return [by_lag.get(lag, number(0, self._at)) for lag in range(1, order + 1)]

    def _formula(self, value: Node, starts: Mapping[int, int]) -> Node:
        if self._boundaries:
            raise self._rule.error("is a formula, so it takes no initial values")
        for place, start in starts.items():
            value = Given(self._from(place, start), value, self._at)
        return value

    def body(self) -> Node:
        """The rule is solved for its top term, and shifted so that this has the head's letters."""
        at, top = self._at, max(self._coefficients)
        places = [i for i in range(len(top)) if any(s[i] != top[i] for s in self._coefficients)]
        starts = {place: start + top[place] for place, start in self._starts.items()}
        back = {self.letters[i]: self._from(i, shift) for i, shift in enumerate(top) if shift}

        def solved(node: Node) -> Node:
            return substituted(Divide(node, total(self._coefficients[top], at), at), back)

        driving = solved(total(self._others, at))
        if not places:
            return self._formula(driving, starts)
        signature = [solved(negative(c)) for c in self._lower_terms(top, places)]
        first = min((boundary.value for boundary in self._boundaries), default=0)
        end = first + len(signature)
        if any(place not in places or value >= end for place, value in self._boundaries):
            raise self._rule.error(f"has the order {end - first}, and needs just so many values")
        if any(place not in places or start > end for place, start in starts.items()):
            raise self._rule.error("must start right after its initial values")
        if not places[1:]:
            return self._on_a_line(signature, driving if self._others else None, places[0], first)
        if self._others:
            raise self._rule.error("goes along diagonals, so it may only add multiples of terms")
        return self._on_diagonals(signature, places, first)


def _is_head(node: Node) -> bool:
    """Says whether it is a call such as H(m, n + 1), with a letter of its own in each argument."""
    if not isinstance(node, Call) or not node.arguments:
        return False
    each_has_one = all(len(x.letters) == 1 for x in node.arguments)
    return each_has_one and len(node.letters) == len(node.arguments)


def macro_of(text: str, known: Known) -> tuple[str, Macro] | None:
    """Returns the definition's name and its meaning.

    It returns None for a text in one letter that it cannot read, since the reader of integer
    sequences then has the better error.
    """
    parser = Parser(text)
    parser.functions = {*FUNCTIONS, *known, *parser.defined_names()}
    if parser.label():
        return None
    refuse_other_relations(clauses := parser.clauses())
    rules = (x for x in clauses if x.signs == ("=",) and not x.is_marked and _is_head(x.sides[0]))
    if (rule := next(rules, None)) is None:
        return None
    head = rule.sides[0]
    assert isinstance(head, Call)
    is_series = head.name.isupper() and head.letters <= {*GENERATING_VARIABLES}
    if is_series and not uses(rule.sides[1], head.name):
        return None
    try:
        definition = _Definition(rule, head, known)
        for clause in shared_lists([clause for clause in clauses if clause is not rule]):
            is_value = (clause.is_equation and not clause.is_marked) or not clause.signs
            (definition.add_values if is_value else definition.add_start)(clause)
        return head.name, Macro(definition.letters, definition.body())
    except ValueError:
        letters = frozenset().union(*(clause.letters for clause in clauses))
        if len(letters) > 1 or inherited_parameters(rule.sides[1], known):
            raise
        return None
