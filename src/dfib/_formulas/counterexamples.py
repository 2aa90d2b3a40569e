"""Looking for a point at which a statement is false. Each one is confirmed with plain numbers."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, combinations, count, islice, pairwise, product
from random import Random
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from dfib._algebra.rationals import TooLarge
from dfib._algebra.work import MOST_STEPS, TooMuchWork, limited, spend
from dfib._formulas.claims import Claim
from dfib._formulas.prover import Suspect, is_multiple
from dfib._formulas.ring import MOST_ROOTS, Element, Multivariate, Value
from dfib._formulas.series import Divergent, SeriesEvaluator
from dfib._formulas.statements import Statement
from dfib._grammar.formula import Divide, FormulaError, Number, error_at
from dfib._grammar.literals import NumberError

Point: TypeAlias = Mapping[str, int | mpq]

_SMALL_POINTS = 400
_LARGE_POINTS = 60  # up to each of the sizes
_SIZES = (8, 30, 150, 1000)
_TRIED_VALUES = 200  # of the parameters, at one point where the sides differ
_MOST_INDEX = 20_000  # and the most summands, in a search
_SEARCH_STEPS = MOST_STEPS // 10
_NEAR = mpq(1, 10**6)


class Counterexample(NamedTuple):
    point: Point  # in the order of the names
    claim: Claim
    values: list[Value]  # of its parts


class Search(NamedTuple):
    found: Counterexample | None
    points: int  # at which the statement held
    divergence: Divergent | None = None  # at one of the others


class _Tester:
    """Evaluates a statement where every letter has a value."""

    def __init__(self, statement: Statement, evaluator: SeriesEvaluator) -> None:
        self._ring = evaluator.ring
        self._claims = [(x, list(map(evaluator.function, x.parts))) for x in statement.claims]
        conditions = statement.conditions + statement.assumptions
        self._conditions = [(x, evaluator.function(x.formula)) for x in conditions]

    @property
    def has_many_roots(self) -> bool:
        """Each point may bring square roots of its own, and a ring has room for only a few."""
        return 2 * len(self._ring.radicands) > MOST_ROOTS

    def applies(self, point: Point) -> bool:
        values = {name: mpq(x) for name, x in point.items()}
        return all(x.accepts_value(formula(values)) for x, formula in self._conditions)

    def failure_at(self, point: Point) -> Counterexample | None:
        """An error means that some claim has no meaning there, and none is false."""
        point, errors = dict(sorted(point.items())), []
        for claim, parts in self._claims:
            try:
                values = [part({name: mpq(x) for name, x in point.items()}) for part in parts]
                if not _holds(claim, values):
                    return Counterexample(point, claim, values)
            except FormulaError as error:
                errors.append(error)
        if errors:
            raise errors[0]
        return None


def _holds(claim: Claim, values: list[Value]) -> bool:
    left, right, *modulus = values
    if modulus:  # a fraction may be meant as an inverse
        if any(isinstance(x, Element) or x.denominator != 1 for x in values):
            raise error_at(claim.at, "needs integers")
        return is_multiple(right if claim.sign == "|" else left - right, *modulus)
    try:
        return claim.condition.accepts_value(right - left if claim.sign[0] == "<" else left - right)
    except NumberError as error:
        raise error_at(claim.at, str(error)) from None


def _first_failure(statement: Statement, points: Iterable[Point], *limits: int) -> Search:
    """Where a side is not defined, a point refutes nothing."""
    held, divergence, tester = 0, None, None
    with suppress(TooMuchWork):
        for point in points:
            spend(5)
            if tester is None or tester.has_many_roots:
                tester = _Tester(statement, SeriesEvaluator(None, *limits))
            try:
                if tester.applies(point):
                    if found := tester.failure_at(point):
                        return Search(found, held)
                    held += 1
            except Divergent as error:
                divergence = divergence or error
            except (FormulaError, NumberError, TooLarge):
                continue
    return Search(None, held, divergence)


def _with_total(total: int, dimension: int) -> Iterator[tuple[int, ...]]:
    for bars in combinations(range(total + dimension - 1), dimension - 1):
        yield tuple(b - a - 1 for a, b in pairwise((-1, *bars, total + dimension - 1)))


def _values_at(statement: Statement, name: str, steps: int) -> tuple[int, ...]:
    """Returns the values that are so many steps from the letter's start."""
    if name in statement.signed:
        return (steps, -steps) if steps else (0,)
    return (statement.starts.get(name, 0) + (~steps if name in statement.falling else steps),)


def _small_points(statement: Statement) -> Iterator[Point]:
    """Yields every point, from the smallest up."""
    names = sorted([*statement.parameters, *statement.starts])
    for total in count() if names else ():
        for steps in _with_total(total, len(names)):
            choices = map(partial(_values_at, statement), names, steps)
            yield from (dict(zip(names, values, strict=True)) for values in product(*choices))
    yield {}


def _other_values(statement: Statement) -> list[int | mpq]:
    """Returns values for parameters. Assumptions add negative ones, and those near their edges."""
    found: list[int | mpq] = [2, 3, 7, 10, 1000]
    found += [mpq(1, x) for x in found]
    found += [-x for x in (1, *found) if statement.assumptions]
    for node in (node for each in statement.assumptions for node in each.formula.walk()):
        if isinstance(node, Number | Divide) and not node.letters:
            with suppress(FormulaError):
                if type(edge := SeriesEvaluator().function(node)({})) is mpq:
                    found += [way * edge + x for way in (1, -1) for x in (0, _NEAR, -_NEAR)]
    return found


def _large_points(statement: Statement) -> Iterator[Point]:
    """Yields random points, which are the same each time."""
    random, values = Random(0), _other_values(statement)

    def indices_within(size: int) -> dict[str, int]:
        steps = {name: random.randint(0, size) for name in statement.starts}
        return {name: random.choice(_values_at(statement, name, x)) for name, x in steps.items()}

    for x in values if statement.parameters else ():
        yield {**indices_within(3), **dict.fromkeys(statement.parameters, x)}
    for size in _SIZES if statement.starts or statement.parameters[1:] else ():
        for _ in range(_LARGE_POINTS):
            yield indices_within(size) | {
                name: random.choice(values) for name in statement.parameters
            }


def _distinct(points: Iterable[Point]) -> Iterator[Point]:
    seen = set()
    for point in points:
        if (key := frozenset(point.items())) not in seen:
            seen.add(key)
            yield point


def search(statement: Statement, small_points: int = 0) -> Search:
    """Tries so many small points or, by default, many of them and then larger ones."""
    points: Iterable[Point] = islice(_small_points(statement), small_points or _SMALL_POINTS)
    if not small_points:
        points = _distinct(chain(points, _large_points(statement)))
    with limited(_SEARCH_STEPS // 10 if small_points else _SEARCH_STEPS):
        return _first_failure(statement, points, 5 * _MOST_INDEX, _MOST_INDEX)


def _nonzero_places(p: Multivariate, places: list[int], total: int) -> Iterator[tuple[int, ...]]:
    """Yields values for those generators, with that total, that leave the polynomial nonzero.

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


def _parameter_values(gap: Value, names: list[str]) -> Iterator[dict[str, int]]:
    """Yields natural values of the parameters at which a gap may not vanish, smallest first."""
    for total in count():
        if isinstance(gap, Element):
            points = _nonzero_places(gap.top, list(map(gap.ring.parameter_place, names)), total)
        else:
            points = _with_total(total, len(names))
        yield from (dict(zip(names, point, strict=True)) for point in points)


def confirmed(statement: Statement, suspect: Suspect) -> Counterexample | None:
    """Where the sides differ as polynomials, they differ at some small values of the parameters."""
    names = statement.parameters
    values = islice(_parameter_values(suspect.gap, names), _TRIED_VALUES) if names else [{}]
    with limited(_SEARCH_STEPS if names else MOST_STEPS):
        return _first_failure(statement, (suspect.point | x for x in values)).found
