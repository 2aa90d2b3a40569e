"""Looking for a point at which a statement is false. Each one is confirmed with plain numbers."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from itertools import combinations, count, islice, pairwise
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.work import MOST_STEPS, TooMuchWork, limited, spend
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.ring import Element, Multivariate, Value, sign
from dfib._formulas.statements import Statement
from dfib._grammar.formula import FormulaError

_TRIED_POINTS = 400
_SEARCH_STEPS = MOST_STEPS // 10


class Counterexample(NamedTuple):
    point: dict[str, int]  # in the order of the names
    left: Value
    right: Value

    @property
    def size(self) -> tuple[int, ...]:
        """By this the smallest is chosen: by its total, and then as in a dictionary."""
        return sum(self.point.values()), *self.point.values()


class Search(NamedTuple):
    found: Counterexample | None
    points: int  # at which the statement held


class Tester:
    """Evaluates a statement where every letter has a value."""

    def __init__(self, statement: Statement, evaluator: Evaluator) -> None:
        self._sides = [evaluator.function(x) for x in (statement.left, statement.right)]
        self._conditions = [(x, evaluator.function(x.formula)) for x in statement.conditions]

    def applies(self, point: Mapping[str, int]) -> bool:
        values = {name: mpq(x) for name, x in point.items()}
        return all(x.accepts(sign(formula(values))) for x, formula in self._conditions)

    def failure_at(self, point: Mapping[str, int]) -> Counterexample | None:
        values = {name: mpq(x) for name, x in sorted(point.items())}
        left, right = (side(values) for side in self._sides)
        return None if left == right else Counterexample(dict(sorted(point.items())), left, right)


def _with_total(total: int, dimension: int) -> Iterator[tuple[int, ...]]:
    for bars in combinations(range(total + dimension - 1), dimension - 1):
        yield tuple(b - a - 1 for a, b in pairwise((-1, *bars, total + dimension - 1)))


def _small_points(dimension: int) -> Iterator[tuple[int, ...]]:
    """By their totals, and then as in a dictionary."""
    for total in count() if dimension else ():
        yield from _with_total(total, dimension)


def search(statement: Statement, falling: Collection[str] = ()) -> Search:
    """Among small points. Where a side is not defined, a point refutes nothing."""
    starts = dict(sorted((dict.fromkeys(statement.parameters, 0) | statement.starts).items()))
    held = 0
    with suppress(TooMuchWork), limited(_SEARCH_STEPS):
        tester = Tester(statement, Evaluator(None, _TRIED_POINTS * 50, _TRIED_POINTS * 50))
        for steps in islice(_small_points(len(starts)), _TRIED_POINTS):
            pairs = zip(starts.items(), steps, strict=True)
            point = {v: start + (~x if v in falling else x) for (v, start), x in pairs}
            with suppress(FormulaError):
                if tester.applies(point):
                    if found := tester.failure_at(point):
                        return Search(found, held)
                    held += 1
    return Search(None, held)


def _nonzero_places(p: Multivariate, places: list[int], total: int) -> Iterator[tuple[int, ...]]:
    """Values for those generators, with that total, that do not make the polynomial zero.

    A term needs 1 for each generator in it, which rules out most values early.
    """
    spend(10 + len(p) * len(places) // 10)
    if p.is_zero() or min(sum(bool(term[i]) for i in places) for term in p.monoms()) > total:
        return
    if not places:
        yield ()
        return
    for value in range(total + 1) if places[1:] else [total]:
        for rest in _nonzero_places(p.subs({places[0]: value}), places[1:], total - value):
            yield value, *rest


def parameter_values(difference: Value, names: list[str]) -> Iterator[dict[str, int]]:
    """Natural values of the parameters at which a difference may not vanish, smallest first."""
    if not names:
        yield {}
    for total in count() if names else ():
        if isinstance(difference, Element):
            places = list(map(difference.ring.parameter_place, names))
            points = _nonzero_places(difference.top, places, total)
        else:
            points = _with_total(total, len(names))
        yield from (dict(zip(names, point, strict=True)) for point in points)
