"""Sets of integer points, and the cuts that part them until each has one case of a formula."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice
from typing import NamedTuple, NoReturn, TypeVar

from dfib._formulas.linear import Linear, constant, variable
from dfib._grammar.formula import Node

_Found = TypeVar("_Found")

MOST_CELLS = 10_000


class Cut:
    """In place of an answer that differs between the parts of a cell, this says how to part it."""

    def __bool__(self) -> NoReturn:
        raise TypeError("a cut is neither true nor false")

    @property
    def names(self) -> Collection[str]:
        """These are the axes on which the answer depends."""
        return ()


@dataclass(frozen=True)
class SignCut(Cut):
    condition: Linear
    is_required: bool = False  # the points where it fails are not wanted

    @property
    def names(self) -> Collection[str]:
        return self.condition.slopes


@dataclass(frozen=True)
class ResidueCut(Cut):
    name: str
    modulus: int

    @property
    def names(self) -> Collection[str]:
        return (self.name,)


@dataclass(frozen=True)
class FirstValues(Cut):
    """This is no partition. The values at the first few steps along an axis fix all the others."""

    name: str
    count: int


def all_or_cut(answers: Iterable[_Found | Cut]) -> list[_Found] | Cut:
    """All the answers, or the first cut among them."""
    found = []
    for answer in answers:
        if isinstance(answer, Cut):
            return answer
        found.append(answer)
    return found


class Cell(NamedTuple):
    """A cell holds the points that its axes give, as each runs over the integers from 0."""

    axes: tuple[str, ...]
    indices: Mapping[str, Linear]

    def substituted(self, axis: str, value: Linear) -> "Cell":
        """The new value of an axis may use it again. If it does not, the axis is gone."""
        axes = tuple(each for each in self.axes if each != axis or value.slope(axis))
        return Cell(axes, {name: x.substituted(axis, value) for name, x in self.indices.items()})

    def origin(self) -> dict[str, int]:
        return {name: x.constant for name, x in self.indices.items()}

    def axes_in(self, node: Node) -> set[str]:
        """Returns the axes along which a letter of the node varies."""
        return {
            axis
            for name in node.letters & self.indices.keys()
            for axis in self.indices[name].slopes
        }

    def pieces(self, cut: Cut) -> Iterator["Cell"]:
        """In each of these the question is nearer to being decided."""
        if isinstance(cut, ResidueCut):
            multiple = variable(cut.name).times(cut.modulus)
            return (self.substituted(cut.name, multiple.plus(r)) for r in range(cut.modulus))
        if isinstance(cut, FirstValues):
            return (self.substituted(cut.name, constant(step)) for step in range(cut.count))
        assert isinstance(cut, SignCut)
        is_lower_bound = [slope > 0 for slope in cut.condition.slopes.values()] == [True]
        pieces = self._by_sign(cut.condition)
        return islice(pieces, 1) if cut.is_required and is_lower_bound else pieces

    def _by_sign(self, condition: Linear) -> Iterator["Cell"]:
        """If one axis raises the condition and another lowers it, the pieces are where each is the
        larger. That shrinks their slopes, as in Euclid's algorithm (Elliott, 1903). Otherwise one
        axis decides it from some value on, and each smaller value is a piece of its own.
        """
        slopes = condition.slopes
        up, down = max(slopes, key=condition.slope), min(slopes, key=condition.slope)
        if slopes[up] > 0 > slopes[down]:
            both = variable(up).plus(variable(down))
            yield self.substituted(up, both)
            yield self.substituted(down, both.plus(1))
        elif slopes[up] < 0:
            yield from self._by_sign(condition.opposite())
        else:
            enough = -(condition.constant // slopes[up])
            yield self.substituted(up, variable(up).plus(enough))
            yield from (self.substituted(up, constant(value)) for value in range(enough))


def orthant(starts: Mapping[str, int], falling: Collection[str] = ()) -> Cell:
    """Returns the cell where each index is at least its start or, if it is falling, below it."""
    lines = {v: variable(v).opposite() if v in falling else variable(v) for v in starts}
    return Cell(tuple(starts), {v: line.plus(starts[v]) for v, line in lines.items()})


def orthants(
    starts: Mapping[str, int], signed: Sequence[str], falling: Collection[str]
) -> Iterator[Cell]:
    """Yields the cells in which the signed indices take every integer between them."""
    for size in range(len(signed) + 1):
        yield from (orthant(starts, {*falling, *more}) for more in combinations(signed, size))


def settled(
    cells: Iterable[Cell], question: Callable[[Cell], _Found | Cut], subject: Node
) -> list[_Found]:
    """Returns the answer in each cell, after cutting the cells until they all have one."""
    found, pending = [], list(islice(cells, MOST_CELLS + 1))
    for cell in pending:  # which grows
        if len(pending) > MOST_CELLS:
            raise subject.error(f"has over {MOST_CELLS:,} cases")
        if isinstance(answer := question(cell), Cut):
            pending += islice(cell.pieces(answer), MOST_CELLS)
        else:
            found.append(answer)
    return found
