"""The recurrence that a formula has along each axis, whatever the values of the others.

Within one case, a formula is a sum of products of polynomials and powers r^v, one for each axis v.
Its shape lists the r that may occur, with their multiplicities.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from math import gcd
from typing import NamedTuple, TypeAlias

from dfib._formulas import annihilators, integrality
from dfib._formulas.annihilators import CONSTANT, Annihilator
from dfib._formulas.cells import Cut, all_or_cut
from dfib._formulas.integrality import UNKNOWN, WHOLE, Integrality
from dfib._formulas.linear import Linear
from dfib._formulas.scope import Form, Scope
from dfib._grammar.formula import Node


class Shape(NamedTuple):
    along: Mapping[str, Annihilator]  # an axis that is not listed leaves the formula constant
    integrality: Integrality = WHOLE

    def annihilator(self, axis: str) -> Annihilator:
        return self.along.get(axis, CONSTANT)


ShapeOf: TypeAlias = Callable[[Node, Scope], Shape | Cut]

INTEGER, ANY_CONSTANT = Shape({}), Shape({}, UNKNOWN)


def _axes_of(shapes: list[Shape]) -> dict[str, None]:
    return {axis: None for shape in shapes for axis in shape.along}


def sum_of(parts: Iterable[Shape | Cut]) -> Shape | Cut:
    if isinstance(shapes := all_or_cut(parts), Cut):
        return shapes
    along = {v: annihilators.union(x.annihilator(v) for x in shapes) for v in _axes_of(shapes)}
    return Shape(along, integrality.of_sum([x.integrality for x in shapes]))


def product_of(parts: Iterable[Shape | Cut]) -> Shape | Cut:
    if isinstance(shapes := all_or_cut(parts), Cut):
        return shapes
    along = {
        v: reduce(annihilators.products, [x.along[v] for x in shapes if v in x.along])
        for v in _axes_of(shapes)
    }
    return Shape(along, integrality.of_product([x.integrality for x in shapes]))


def power_of(shape: Shape | Cut, exponent: int) -> Shape | Cut:
    if isinstance(shape, Cut):
        return shape
    along = {v: annihilators.products_of(each, exponent) for v, each in shape.along.items()}
    return Shape(along, integrality.of_power(shape.integrality, exponent))


def at_product(recurrence: Annihilator, index: Form, scope: Scope) -> Shape:
    """This is `at_index` for slopes that may be polynomials in the frozen axes."""
    along = {}
    for axis in sorted({name for key in index for name in key} - scope.frozen):
        rests = ((tuple(x for x in key if x != axis), c) for key, c in index.items() if axis in key)
        slope = sorted((rest, int(c)) for rest, c in rests)
        k = gcd(*(c for _, c in slope)) * (1 if slope[-1][1] > 0 else -1)
        if stride := tuple((rest, c // k) for rest, c in slope if slope[-1][0]):
            along[axis] = annihilators.unknown_powers(recurrence, scope.evaluator.ring, stride, k)
        else:
            along[axis] = annihilators.powers(recurrence, k)
    return Shape(along, UNKNOWN)


def at_index(recurrence: Annihilator, index: Linear, whole: Integrality = WHOLE) -> Shape:
    """Returns the shape of a sequence that has that recurrence, at that index."""
    return Shape({v: annihilators.powers(recurrence, k) for v, k in index.slopes.items()}, whole)
