"""Induction on the upper bounds of the sums and products that have no recurrence."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import NamedTuple

from dfib._formulas.cells import Cell, Cut, all_or_cut
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import Linear
from dfib._formulas.rewriting import Clearing, linear_in, product, total
from dfib._formulas.scope import Scope
from dfib._grammar.formula import (
    Iterated,
    Node,
    Product,
    Sum,
    Variable,
    difference,
    number,
    substituted,
)

_MOST_WRITTEN_OUT = 16  # terms of a sum of a constant length, or that one step adds


class Step(NamedTuple):
    """If the pivot is never zero and the goals always are, a zero is followed by a zero."""

    axis: str
    pivot: Node
    goals: list[Node]
    brought: Node  # this has the divisors that the next point brings


def is_running(node: Node, evaluator: Evaluator) -> bool:
    """Says whether it is a sum or a product that only induction can deal with."""
    if not isinstance(node, Iterated) or node.letters.issubset(evaluator.ring.parameters):
        return False
    return not isinstance(node, Sum) or Clearing(evaluator).divides_within(node)


def _plus(node: Node, steps: int) -> Node:
    return total([node, number(steps, node.at)], node.at) if steps else node


def _terms(node: Iterated, origin: Node, steps: Iterable[int]) -> Node:
    terms = (substituted(node.body, {node.letter: _plus(origin, i)}) for i in steps)
    return (product if isinstance(node, Product) else total)(terms, node.at)


def written_out(formula: Node, scope: Scope) -> Node | Cut:
    """Puts its terms in place of each running sum that is short or empty throughout the scope."""
    if not is_running(formula, scope.evaluator):
        if isinstance(formula, Iterated) or not formula.parts:
            return formula
        parts = all_or_cut(written_out(part, scope) for part in formula.parts)
        if isinstance(parts, Cut):
            return parts
        remaining = iter(parts)
        return formula.mapped(lambda _: next(remaining))
    assert isinstance(formula, Iterated)
    if isinstance(span := scope.linear(difference(formula.high, formula.low), "a bound"), Cut):
        return span
    if isinstance(is_forwards := scope.holds(span.plus(1)), Cut):
        return is_forwards
    if is_forwards and (span.slopes or span.constant >= _MOST_WRITTEN_OUT):
        return formula
    short = _terms(formula, formula.low, range(span.constant + 1 if is_forwards else 0))
    return written_out(short, scope)


def _speed(node: Iterated, cell: Cell, axis: str, scope: Scope) -> int | None:
    """Returns how many terms a step adds at the top, if it changes nothing else."""
    high = scope.linear(node.high, "a bound")
    if not isinstance(high, Linear) or axis in cell.axes_in(node.low) | cell.axes_in(node.body):
        return None
    return high.slope(axis) if 0 <= high.slope(axis) <= _MOST_WRITTEN_OUT else None


def _goals(
    parts: Mapping[Iterated, Node],
    rest: Node,
    added: Mapping[Iterated, Node],
    later: Callable[[Node], Node],
) -> list[Node]:
    """The formula is the rest, plus each running part times its coefficient.

    A step makes another such combination of the same parts. The goals say that the two are
    proportional.
    """
    at = rest.at
    before, after = [rest, *parts.values()], [later(rest)]
    for node, c in parts.items():
        change = product([later(c), added[node]], at)
        after.append(change if isinstance(node, Product) else later(c))
        after[0] = after[0] if isinstance(node, Product) else total([after[0], change], at)
    pivot, next_pivot = before.pop(1), after.pop(1)
    return [
        difference(product([pivot, y], at), product([next_pivot, x], at), at)
        for x, y in zip(before, after, strict=True)
    ]


def step_in(formula: Node, cell: Cell, evaluator: Evaluator) -> Step:
    """The formula must have been written out, and still have a running part."""
    cause = "holds a sum or a product that has no recurrence, and is not linear in it"
    summands = list(linear_in(formula, lambda x: is_running(x, evaluator), cause))
    rest = total((c for c, unknown in summands if unknown is None), formula.at)
    parts: dict[Iterated, Node] = {}
    for c, unknown in summands:
        if isinstance(unknown, Iterated):
            parts[unknown] = total([parts[unknown], c], c.at) if unknown in parts else c
    scope = Scope(cell.indices, evaluator)
    for axis in cell.axes:
        speeds = {node: _speed(node, cell, axis, scope) for node in parts}
        if None in speeds.values() or not any(speeds.values()):
            continue
        added = {x: _terms(x, x.high, range(1, (speed or 0) + 1)) for x, speed in speeds.items()}
        moved = {v: _plus(Variable(v, rest.at), x.slope(axis)) for v, x in cell.indices.items()}
        goals = _goals(parts, rest, added, partial(substituted, values=moved))
        brought = total([substituted(formula, moved), *added.values()], rest.at)
        return Step(axis, next(iter(parts.values())), goals, brought)
    raise next(iter(parts)).error(
        "has no recurrence, and induction needs a variable that is only in its upper bound"
    )
