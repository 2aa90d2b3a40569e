"""Cutting a region into the cases of a formula, each with a box of points that decides it."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import NamedTuple

from dfib._formulas.evaluation import Evaluator
from dfib._formulas.regions import Linear, Region
from dfib._formulas.scope import Indivisible, Scope, Undecided
from dfib._formulas.shapes import Shape, shape_of
from dfib._grammar.tree import Node, error_at

MOST_CASES = 10_000


class Condition(NamedTuple):
    """That the formula is at least 0; or, if it is `denied`, that it is not."""

    formula: Node
    denied: bool = False

    def within(self, scope: Scope) -> Linear:
        linear = scope.condition(self.formula).in_lowest_terms()
        return linear.opposite() if self.denied else linear


class Case(NamedTuple):
    region: Region
    shape: Shape

    def orders(self) -> list[int]:
        """Along each parameter."""
        return [max(1, self.shape.annihilator(p).degree()) for p in self.region.parameters]

    def size(self) -> int:
        return prod(self.orders())

    def box(self) -> Iterator[tuple[int, ...]]:
        """The values of the variables at each of its points."""
        parameters, variables = self.region
        rows = [(x.constant, list(map(x.slope, parameters))) for x in variables.values()]
        for steps in product(*map(range, self.orders())):
            yield tuple(start + sum(map(int.__mul__, slopes, steps)) for start, slopes in rows)


def _is_lower_bound(condition: Linear) -> bool:
    return [slope > 0 for slope in condition.slopes.values()] == [True]


def cases_of(
    formula: Node, conditions: Sequence[Condition], whole: Region, evaluator: Evaluator
) -> list[Case]:
    """They partition the part of the region where the conditions hold."""
    found, pending = [], [whole]
    for region in pending:  # which grows
        scope, required = Scope(region.variables, evaluator), None
        try:
            if all(scope.holds(required := each.within(scope)) for each in conditions):
                shape = shape_of(formula, scope) if region.parameters else Shape({})
                found.append(Case(region, shape))
            continue
        except Undecided as undecided:
            pieces = region.pieces(undecided.condition)
            if undecided.condition == required and _is_lower_bound(undecided.condition):
                pieces = islice(pieces, 1)  # the others lie below it, however many they are
        except Indivisible as indivisible:
            pieces = region.residue_classes(indivisible.name, indivisible.modulus)
        pending += islice(pieces, MOST_CASES)
        if len(pending) > MOST_CASES:
            raise error_at(formula, f"has over {MOST_CASES:,} cases")
    return found
