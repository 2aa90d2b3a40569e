"""Where a part of a formula stands: in a cell, and within the ranges of the sums around it."""

from collections.abc import Iterable, Mapping
from functools import reduce
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from dfib._algebra.work import spend
from dfib._formulas.cells import Cut, ResidueCut, SignCut, all_or_cut
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import Linear, variable
from dfib._formulas.primitives import Abs, Branching, Either, Floor, Mod
from dfib._formulas.ring import Element, Value
from dfib._grammar.formula import (
    Add,
    Divide,
    FormulaError,
    Multiply,
    Node,
    Number,
    Variable,
    difference,
    negative,
)

# A polynomial in the axes and the letters of the sums: each product of them, and its coefficient.
Form: TypeAlias = dict[tuple[str, ...], mpq]


class NotLinear(FormulaError):
    pass


def _not_linear(node: Node, role: str) -> NotLinear:
    cause = f"is {role}, so it must be linear in the variables, as 2*m - n + 1 is"
    return NotLinear(node.at.typed, node.at.place, cause)


def _sum(first: Form, second: Form, factor: mpq | int = 1) -> Form:
    total = first | {key: first.get(key, 0) + factor * c for key, c in second.items()}
    return {key: c for key, c in total.items() if c}


def _combination(multiples: Iterable[tuple[Form, mpq | int]]) -> Form:
    total: Form = {}
    for form, factor in multiples:
        total = _sum(total, form, factor)
    return total


def _product(first: Form, second: Form) -> Form:
    spend(len(first) * len(second))
    rows = (({tuple(sorted(a + b)): d for b, d in second.items()}, c) for a, c in first.items())
    return _combination(rows)


def is_linear(form: Form) -> bool:
    return all(len(key) <= 1 for key in form)


def shifted(form: Form, steps: int) -> Form:
    return _sum(form, {(): mpq(steps)}) if steps else form


def linear_part(form: Form) -> Linear:
    """The form's coefficients must be integers."""
    slopes = {key[0]: int(c) for key, c in form.items() if len(key) == 1}
    return Linear(int(form.get((), 0)), slopes)


class Range(NamedTuple):
    """A sum's letter runs from low to high."""

    name: str
    low: Linear
    high: Linear


class Scope(NamedTuple):
    """Each index is linear in the cell's axes and in the letters of the ranges."""

    indices: Mapping[str, Linear]
    evaluator: Evaluator
    ranges: tuple[Range, ...] = ()
    copies: int = 1  # of this part, which the sums around it have made by being written out
    frozen: frozenset[str] = frozenset()  # axes that are held still, at unknown values

    def within(self, inner: Range) -> "Scope":
        scope = self.with_index(inner.name, variable(inner.name))
        return scope._replace(ranges=(*self.ranges, inner))

    def with_index(self, name: str, value: Linear) -> "Scope":
        return self._replace(indices={**self.indices, name: value})

    def least(self, x: Linear) -> int | None:
        """Returns a lower bound throughout the scope, if there is one."""
        for name, low, high in reversed(self.ranges):
            x = x.substituted(name, low if x.slope(name) > 0 else high)
        return x.constant if min(x.slopes.values(), default=0) >= 0 else None

    def holds(self, condition: Linear) -> bool | Cut:
        """Says whether it is true throughout, or false throughout."""
        spend(5 + 5 * len(self.ranges))
        condition = condition.in_lowest_terms()
        if (least := self.least(condition)) is not None and least >= 0:
            return True
        if (least := self.least(condition.opposite())) is not None and least >= 0:
            return False
        return SignCut(condition)

    def is_pinned_below(self, x: Linear, low: int, end: int) -> bool | Cut:
        """Says whether x, which is at least `low`, has one value below `end` or is never below."""
        if (is_past := self.holds(x.plus(-end))) is not False:
            return False if is_past is True else is_past
        while end - low > 1:
            middle = (low + end) // 2
            if isinstance(is_above := self.holds(x.plus(-middle)), Cut):
                return is_above
            low, end = (middle, end) if is_above else (low, middle)
        return True

    def constant(self, node: Node) -> Value | None:
        """Returns the node's value, if no index in it varies here."""
        if isinstance(node, Number):
            return node.value
        point = {}
        for name in node.letters:
            if (x := self.indices.get(name)) is not None:
                if x.slopes:
                    return None
                point[name] = mpq(x.constant)
        return self.evaluator.function(node)(dict(sorted(point.items())))

    def is_frozen(self, node: Node) -> bool:
        forms = (self.indices[name] for name in node.letters if name in self.indices)
        return all(self.frozen.issuperset(x.slopes) for x in forms)

    def coefficient(self, node: Node) -> Value | None:
        """Returns the node's value, or a symbol if it varies only with the frozen axes."""
        if (value := self.constant(node)) is not None or not self.is_frozen(node):
            return value
        meanings = tuple(repr(self.indices.get(name)) for name in sorted(node.letters))
        return self.evaluator.ring.symbol((node.structure(), meanings))

    def index_form(self, node: Node, role: str) -> Form | Cut:
        """Returns a form that is linear while the frozen axes are held still."""
        if not isinstance(form := self.whole_form(node, role), Cut):
            for key in form:
                if sum(name not in self.frozen for name in key) > 1:
                    raise _not_linear(node, role)
        return form

    def is_never_negative(self, form: Form) -> bool | Cut:
        """False may mean only that this could not be shown."""
        if is_linear(form):
            return self.holds(linear_part(form))
        leasts = [self.least(variable(name)) for key in form for name in key]
        return min(form.values()) >= 0 and all(x is not None and x >= 0 for x in leasts)

    def form(self, node: Node, role: str) -> Form | Cut:
        """Returns the node as a polynomial. `role` says what it is, for an error."""
        spend(3)
        if isinstance(node, Variable) and (x := self.indices.get(node.name)) is not None:
            return _sum({(name,): mpq(c) for name, c in x.slopes.items()}, {(): mpq(x.constant)})
        if (value := self.constant(node)) is not None:
            if isinstance(value, Element):
                raise _not_linear(node, role)
            return {(): value} if value else {}
        match node:
            case Add(terms, signs):
                if isinstance(forms := all_or_cut(self.form(x, role) for x in terms), Cut):
                    return forms
                return _combination(zip(forms, signs, strict=True))
            case Multiply(factors):
                forms = all_or_cut(self.form(x, role) for x in factors)
                return forms if isinstance(forms, Cut) else reduce(_product, forms)
            case Divide(top, bottom) if type(divisor := self.constant(bottom)) is mpq and divisor:
                form = self.form(top, role)
                return form if isinstance(form, Cut) else _sum({}, form, 1 / divisor)
            case Floor(inner):
                form = self.form(inner, role)
                return form if isinstance(form, Cut) else _floor(form, node, role)
            case Mod(inner, modulus) if type(m := self.constant(modulus)) is mpq and m:
                if isinstance(form := self.form(inner, role), Cut):
                    return form
                quotient = _floor(_sum({}, form, 1 / m), node, role)
                return quotient if isinstance(quotient, Cut) else _sum(form, quotient, -m)
            case _ if isinstance(node, Branching):
                branch = self.branch(node)
                return branch if isinstance(branch, Cut) else self.form(branch, role)
        raise _not_linear(node, role)

    def whole_form(self, node: Node, role: str) -> Form | Cut:
        form = self.form(node, role)
        if not isinstance(form, Cut) and any(c.denominator != 1 for c in form.values()):
            raise node.error(f"is {role}, so its coefficients must be whole numbers")
        return form

    def linear(self, node: Node, role: str) -> Linear | Cut:
        form = self.whole_form(node, role)
        return form if isinstance(form, Cut) else _linear(form, node, role)

    def comparable(self, node: Node) -> Linear | Cut:
        """Returns a positive multiple of the node, with integer coefficients."""
        if isinstance(form := self.form(node, "compared"), Cut):
            return form
        scale = lcm(*(int(c.denominator) for c in form.values()))
        return _linear(_sum({}, form, scale), node, "compared")

    def is_natural(self, node: Node) -> bool | Cut:
        """Says whether the node is at least 0."""
        x = self.comparable(node)
        return x if isinstance(x, Cut) else self.holds(x)

    def branch(self, node: Branching) -> Node | Cut:
        """Returns the part that gives the node's value throughout the scope."""
        if isinstance(node, Either):
            condition, first, second = node.parts
        elif isinstance(node, Abs):
            condition, first, second = node.value, node.value, negative(node.value)
        else:
            condition = difference(node.first, node.second, node.at)
            first, second = node.parts if node.is_larger else node.parts[::-1]
        holds = self.is_natural(condition)
        return holds if isinstance(holds, Cut) else first if holds else second


def _linear(form: Form, node: Node, role: str) -> Linear:
    if not is_linear(form):
        raise _not_linear(node, role)
    return linear_part(form)


def _floor(form: Form, node: Node, role: str) -> Form | Cut:
    """Once each slope is a whole number, the floor affects only the constant."""
    for key, c in form.items():
        if key and c.denominator != 1:
            if len(key) > 1:
                raise _not_linear(node, role)
            return ResidueCut(key[0], int(c.denominator))
    return _sum(form, {(): form.get((), mpq(0)) % 1}, -1)


def divided(x: Linear, divisor: int) -> Linear | Cut:
    """Returns the floor of x over a positive divisor."""
    for name, slope in x.slopes.items():
        if slope % divisor:
            return ResidueCut(name, divisor // gcd(divisor, slope))
    return Linear(x.constant // divisor, {name: s // divisor for name, s in x.slopes.items()})
