"""A sequence from its definition: a formula, a rule, or Mathematica's LinearRecurrence."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from math import lcm, prod
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra import roots
from dfib._algebra.cfinite import CFinite
from dfib._algebra.rationals import Polynomial, Rational, X, fmpq, fmpq_poly, rational, require_room
from dfib._algebra.work import limited
from dfib._formulas import generating
from dfib._formulas.cases import cases_of
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.library import (
    BINOMIAL_NOTE,
    FUNCTIONS,
    SEQUENCES,
    Named,
    expanded,
    sequence_of_lists,
    with_paris_binomials,
)
from dfib._formulas.regions import Region, variable
from dfib._formulas.scope import Scope
from dfib._grammar.numbers import bits_of
from dfib._grammar.parser import Parser
from dfib._grammar.tree import FormulaError, Node, Relation, error_at
from dfib._grammar.typography import plain
from dfib._views.digits import digits_of

_PREFIX = re.compile(r"(?i)(expansion of ?)?(((o\.)?g\.f\.?|generating function):? ?)?")
_HEAD = re.compile(r"(?:^|[,;] ?|with |where |thereafter |: )([A-Za-z]\w*) ?\([^()]*\) ?=")
_GENERATING_VARIABLES = ("x", "z", "q", "t")
_STEPS_BACK = (8, 4, 2, 1)  # that a statement may look before a definition starts
_SEARCHED_TERMS = 2000  # for the first that is not an integer


class Definition(NamedTuple):
    name: str
    named: Named
    note: str = ""


class _Context(NamedTuple):
    """How the formulas of one definition are read."""

    known: Mapping[str, Named]
    is_cited: bool  # by a statement, which may ask for terms before the first
    for_pari: bool = False

    def expanded(self, node: Node) -> Node:
        found = expanded(node, self.known)
        return with_paris_binomials(found) if self.for_pari else found


def _number(node: Node) -> mpq:
    if variables := node.variables():
        raise error_at(node, f"must be a number, but has the variable {next(iter(variables))}")
    return Evaluator().function(expanded(node, {}))({})


def _index(node: Node) -> int:
    if (value := _number(node)).denominator != 1:
        raise error_at(node, "is an index, so it must be a whole number")
    return int(value)


def _of_formula(formula: Node, name: str, start: int, context: _Context, step: int = 1) -> CFinite:
    """Its values from `start`, up or down. Its cases are points, and then residue classes."""
    evaluator, formula = Evaluator(), context.expanded(formula)
    line = Region((name,), {name: variable(name).times(step).plus(start)})
    cases = cases_of(formula, [], line, evaluator)
    rays = [(case.region.variables[name], case.shape) for case in cases if case.region.parameters]
    stride = lcm(*(ray.slope(name) for ray, _ in rays))
    require_room(stride * len(rays), 0)
    parts = (
        roots.powers(shape.annihilator(name), stride // abs(ray.slope(name))) for ray, shape in rays
    )
    annihilator = roots.union(*parts)(X**stride)
    value_at = evaluator.function(formula)
    terms: list[Rational] = []
    for i in range(max(abs(ray.constant - start) for ray, _ in rays) + annihilator.degree()):
        value = value_at({name: mpq(start + step * i)})
        require_room(len(terms), bits_of(value))
        terms.append(rational(value))
    return CFinite.of_terms(terms, annihilator)


def _start_of(conditions: list[Relation], name: str) -> int | None:
    """From `for n > 2`, or `for 3 <= n`."""
    starts = []
    for sides, signs, *_ in conditions:
        if not signs:
            raise error_at(sides[0], f"should be a condition, as in: for {name} >= 2")
        (low, high), sign = (sides[::-1] if signs[0][0] == ">" else sides)[:2], signs[0]
        if len(signs) > 1 or sign == "=" or high.kind != "variable" or high.value != name:
            raise error_at(sides[0], f"must say where the rule starts, as in: for {name} >= 2")
        starts.append(_index(low) + (len(sign) == 1))
    return max(starts, default=None)


def _is_term(node: Node, name: str) -> bool:
    return node.kind == "call" and node.value == name


def _uses(node: Node, name: str) -> bool:
    return any(_is_term(part, name) for part in node.walk())


def _values(relations: list[Relation], name: str) -> dict[int, mpq]:
    found: dict[int, mpq] = {}
    for relation in relations:
        *terms, last = relation.sides
        value = _number(last)
        for term in terms or [last]:
            if not _is_term(term, name) or len(term.children) != 1:
                raise error_at(term, f"should be an initial value, as in: {name}(0) = 1")
            if found.setdefault(_index(term.children[0]), value) != value:
                raise error_at(term, "is given two values that contradict each other")
    return found


class _Rule:
    """The sum of coefficients[s] a(n + s), plus the other summands, is zero."""

    def __init__(self, relation: Relation, name: str, index: str) -> None:
        self.name, self.index = name, index
        self.coefficients: dict[int, mpq] = {}
        self.others: list[Node] = []
        for side, sign in zip(relation.sides, (1, -1), strict=True):
            self._add(side, mpq(sign))
        self.coefficients = {shift: c for shift, c in self.coefficients.items() if c}
        if not self.coefficients:
            raise error_at(relation.sides[0], f"cancels, so the rule does not give {name}({index})")

    def _add(self, node: Node, factor: mpq) -> None:
        if not _uses(node, self.name):
            number = node._replace(kind="number", value=factor, children=())
            self.others.append(node._replace(kind="multiply", value=None, children=(number, node)))
        elif _is_term(node, self.name):
            shift = self._shift(node)
            self.coefficients[shift] = self.coefficients.get(shift, 0) + factor
        elif node.kind == "add":
            for sign, child in zip(node.value, node.children, strict=True):
                self._add(child, sign * factor)
        else:
            self._add_multiple(node, factor)

    def _add_multiple(self, node: Node, factor: mpq) -> None:
        term = next(child for child in node.children if _uses(child, self.name))
        others = [child for child in node.children if child is not term]
        is_multiple = node.kind == "multiply" or (
            node.kind == "divide" and term is node.children[0]
        )
        if not is_multiple or any(x.variables() or _uses(x, self.name) for x in others):
            raise error_at(node, "is not C-finite: a rule may only add constant multiples of terms")
        scale = prod(map(_number, others))
        if node.kind == "divide" and scale == 0:
            raise error_at(node, "divides by zero")
        self._add(term, factor * scale if node.kind == "multiply" else factor / scale)

    def _shift(self, term: Node) -> int:
        if len(term.children) == 1 and not _uses(term.children[0], self.name):
            scope = Scope({self.index: variable(self.index)}, Evaluator())
            found = scope.linear(expanded(term.children[0], {}), "an index")
            if found.slopes == {self.index: 1}:
                return found.constant
        raise error_at(term, f"is not C-finite: its index must be {self.index} plus a constant")

    def _characteristic(self, step: int) -> Polynomial:
        shifts = sorted(self.coefficients)[::step]
        lead, span = self.coefficients[shifts[-1]], range(shifts[0], shifts[-1] + step, step)
        return fmpq_poly([rational(self.coefficients.get(shift, 0) / lead) for shift in span])

    def solution(
        self, window: list[Rational], start: int, context: _Context, step: int = 1
    ) -> CFinite:
        """From a window of terms that ends just before `start`, going up or down."""
        rule, top = self._characteristic(step), sorted(self.coefficients)[::step][-1]
        free = CFinite.of_terms(window, rule)
        if not self.others:
            return free
        signs = (1,) * len(self.others)
        total = self.others[0]._replace(kind="add", value=signs, children=tuple(self.others))
        driving = _of_formula(total, self.index, start - top, context, step)
        return free + driving.scaled(rational(-1 / self.coefficients[top])).over(rule)

    def solution_from(
        self, window: list[Rational], first: int, context: _Context, earlier: int
    ) -> CFinite:
        """From an earlier index than `first`, where the window starts.

        It is the solution that starts with zeros there, plus the one without the other summands
        that makes up the difference in the window.
        """
        order, steps = len(window), first - earlier
        forced = self.solution([fmpq(0)] * order, earlier + order, context)
        missing = [a - b for a, b in zip(window, forced.terms(order, steps), strict=True)]
        return forced + CFinite.of_terms(missing, self._characteristic(1)).subsequence(1, -steps)


def _as_cited(
    named: Named, falling: Callable[[], CFinite], top: int, rising: Callable[[int], CFinite]
) -> Named:
    """The sequence with the terms before its offset that its definition gives.

    `falling()` has the definition's terms down from number `top`, and `rising(n)` up from index n.
    If the shortest rule does not give all of those, the sequence starts a few terms earlier.
    """
    sequence, offset, _ = named
    with suppress(ValueError):
        if not sequence.delay and sequence.subsequence(-1, top) == falling():
            return named
    for steps in _STEPS_BACK:
        with suppress(ValueError):
            earlier = Named(rising(offset - steps), offset - steps, goes_back=False)
            _require_integers(earlier, "a")
            return earlier
    return named._replace(goes_back=False)


def _of_rule(
    rule: _Rule, values: dict[int, mpq], condition: int | None, offset: int | None, where: Node,
    context: _Context,
) -> Named:  # fmt: skip
    """With no condition, the rule holds as soon as it has the terms that it needs."""
    top, name = max(rule.coefficients), rule.name
    order = top - min(rule.coefficients)
    require_room(order, 0)
    start_of_rule = 0 if condition is None else condition + top
    first = min(values, default=start_of_rule if offset is None else offset)
    given = next(count for count in range(len(values) + 1) if first + count not in values)
    start = first + order if condition is None else max(first + order, start_of_rule)
    if start > first + given:
        raise error_at(where, f"needs more initial values: give {name}({first + given}) too")
    terms = [rational(values[n]) for n in range(first, start)]
    early, window = terms[: len(terms) - order], terms[len(terms) - order :]
    sequence = rule.solution(window, start, context).after(early)
    for n, value in values.items():
        if n >= start and (found := sequence.terms(1, n - first)[0]) != rational(value):
            cause = f"gives {name}({n}) = {found}, which contradicts the initial value {value}"
            hint = f"; if the rule starts later, add: for {rule.index} > {n - top}"
            raise error_at(where, cause + hint * (condition is None))
    rising = partial(rule.solution_from, window, first, context)
    if offset is not None and offset < first:
        if early or (order == 0 and condition is not None):
            raise ValueError(f"offset must be at least {first}, since the rule starts after it")
        return Named(rising(offset), offset)
    if offset is not None:
        return Named(sequence.subsequence(1, offset - first), offset)
    if early or not (context.is_cited and rule.others):
        return Named(sequence, first, goes_back=not early)
    falling = partial(rule.solution, window[::-1], first - 1, context, -1)
    return _as_cited(Named(sequence, first), falling, order - 1, rising)


def _of_bare_formula(
    formula: Node, index: str, start: int | None, offset: int | None, context: _Context
) -> Named:
    first = (start or 0) if offset is None else offset
    if start is not None and first < start:
        raise ValueError(f"offset must be at least {start}, since the formula starts there")
    rising = partial(_of_formula, formula, index, context=context)
    named = Named(rising(first), first)
    if not context.is_cited:
        return named
    return _as_cited(named, partial(rising, first - 1, step=-1), -1, rising)


def _require_integers(named: Named, name: str) -> None:
    """By Fatou's lemma, they all are if the first terms and the shortest rule's numbers are."""
    sequence, offset, _ = named
    if sequence.numerator.denom() == 1 == sequence.denominator.denom():
        return
    count = sequence.length
    while count < _SEARCHED_TERMS + sequence.length:
        for n, term in enumerate(sequence.terms(count), offset):
            if term.q != 1:
                shown = f" = {term}" if term.height_bits() < 200 else ""
                raise ValueError(
                    f"{name}({digits_of(n)}){shown} is not an integer; "
                    "if the sequence starts later, give its offset"
                )
        count *= 2
    raise ValueError("a term of this sequence is not an integer")


def _the_variable(nodes: list[Node]) -> str:
    names = list({name: None for node in nodes for name in node.variables()})
    for part in (part for node in nodes for part in node.walk()):
        if part.kind == "variable" and part.value in names[1:]:
            raise error_at(
                part, f"is a second variable; a sequence has one, which here is {names[0]}"
            )
        if part.kind == "variable" and part.text[0] in SEQUENCES and part.text[-1].isdigit():
            term = f"{part.text[0]}({part.text[1:].lstrip('_')})"
            raise error_at(part, f"has two readings: write {term}, or n for a variable")
    return names[0] if names else "n"


def _is_count(node: Node) -> bool:
    """For the last argument of LinearRecurrence, which says only how many terms to show."""
    return node.kind == "variable" or (not node.variables() and _index(node) >= 0)


def _is_function_of(node: Node, index: str) -> bool:
    """Whether it is as A(x), with a name that is the user's own."""
    is_named = node.kind == "call" and (len(node.value) == 1 or node.value not in FUNCTIONS)
    return is_named and [x.text for x in node.children] == [index]


def _refuse_a_function_of_x(main: Relation, index: str, context: _Context) -> None:
    """Without `G.f.:`, a polynomial P(x) may stand for its coefficients or for its values."""
    left, right = main.sides
    try:
        _of_formula(right, index, 0, context)
    except ValueError:
        return
    values = re.sub(rf"(?<![A-Za-z_]){index}\b", "n", f"{left.text} = {right.text}")
    raise main.error(f"has two readings: write G.f.: {right.text} or {values}")


def _of_mathematica(call: Node, offset: int | None) -> Named:
    picks_terms = call.children[2:] and call.text[:-1].rstrip().endswith("}")
    if (
        len(call.children) not in (2, 3)
        or picks_terms
        or not all(map(_is_count, call.children[2:]))
    ):
        raise error_at(call, "should be as in: LinearRecurrence[{1, 1}, {0, 1}, 40]")
    return Named(sequence_of_lists(call, *call.children[:2]), offset or 0)


def _read(text: str, offset: int | None, context: _Context) -> Definition:
    text = plain(text)
    if exponential := re.match(r" *E\. ?g\. ?f\.", text, re.IGNORECASE):
        cause = "cannot be read: give the ordinary generating function, or a rule"
        raise FormulaError(exponential[0].strip(), 0, cause)
    if terms := re.match(r" *-?[0-9]+(, +-?[0-9]+){2}", text):
        cause = "starts a list of terms: find_recurrence, or dfib find-recurrence, guesses its rule"
        raise FormulaError(terms[0].strip(), 0, cause)
    prefix = _PREFIX.match(text)
    skipped = prefix.end() if prefix else 0
    heads = _HEAD.findall(text[skipped:])
    clauses = Parser(text, {*FUNCTIONS, *context.known, *heads}, skipped).clauses()
    conditions = [x for x in clauses if x.is_marked or (x.signs and not x.is_equation)]
    relations = [clause for clause in clauses if clause not in conditions]
    if not relations:
        raise FormulaError("", 0, "has no formula")
    main = next((r for r in relations if any(side.variables() for side in r.sides)), relations[0])
    others = [relation for relation in relations if relation is not main]
    left, right, index = main.sides[0], main.sides[-1], _the_variable(list(main.sides))
    calls = [part.value for part in left.walk() if part.kind == "call"] if main.signs else []
    name = next(iter([call for call in calls if call not in FUNCTIONS] + calls), "a")

    if len(main.sides) > 2 or (main.signs and not calls):
        raise error_at(left, "should be a definition, as in: a(n) = 2*a(n-1) + 1, a(0) = 0")
    is_series = index in _GENERATING_VARIABLES and (not main.signs or name.isupper())
    is_series = bool(skipped) or (is_series and not _uses(right, name) and not others)
    is_mathematica = not main.signs and _is_term(right, "LinearRecurrence")
    if conditions and (is_series or is_mathematica):
        cause = "is a condition, which goes with a formula in n; to start later, give an offset"
        raise conditions[0].error(cause)
    start = _start_of(conditions, index)
    if is_mathematica and not skipped:
        named = _of_mathematica(right, offset)
    elif is_series:
        if main.signs and not _is_function_of(left, index):
            raise error_at(
                left, f"should be the generating function alone, as in: A({index}) = ..."
            )
        named = generating.sequence_of(right, offset)
        if main.signs and not skipped:
            _refuse_a_function_of_x(main, index, context)
    elif not main.signs:
        named = _of_bare_formula(right, index, start, offset, context)
    else:
        values, rule = _values(others, name), _Rule(main, name, index)
        return Definition(name, _of_rule(rule, values, start, offset, left, context))
    if others:
        raise error_at(others[0].sides[0], "is unexpected: initial values go with a rule for a(n)")
    return Definition(name, named)


def _differs_for_pari(text: str, offset: int | None, context: _Context, named: Named) -> bool:
    if not re.search(r"(inomial|C) ?[([{]", text) or ("-" not in plain(text) and named.offset >= 0):
        return False
    with suppress(ValueError), limited():
        return _read(text, offset, context._replace(for_pari=True)).named != named
    return False


def definition_of(
    text: str, offset: int | None, known: Mapping[str, Named], *, is_cited: bool = False
) -> Definition:
    """A sequence that `is_cited` in a statement also says whether it goes back."""
    context = _Context(known, is_cited)
    name, named, _ = _read(text, offset, context)
    _require_integers(named, name)
    return Definition(
        name, named, BINOMIAL_NOTE if _differs_for_pari(text, offset, context, named) else ""
    )
