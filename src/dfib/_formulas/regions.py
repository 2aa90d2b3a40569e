"""Sets of integer points, cut up until a linear condition is decided in each piece."""

from collections.abc import Collection, Iterator, Mapping
from math import gcd
from typing import NamedTuple


class Linear(NamedTuple):
    """constant + the sum of slope * name, in integers. As a condition, it says this is >= 0."""

    constant: int
    slopes: Mapping[str, int]

    def plus(self, other: "Linear | int", times: int = 1) -> "Linear":
        if isinstance(other, int):
            return Linear(self.constant + times * other, self.slopes)
        slopes = {name: self.slope(name) + times * slope for name, slope in other.slopes.items()}
        slopes = {name: slope for name, slope in {**self.slopes, **slopes}.items() if slope}
        return Linear(self.constant + times * other.constant, slopes)

    def slope(self, name: str) -> int:
        return self.slopes.get(name, 0)

    def times(self, factor: int) -> "Linear":
        return constant(0).plus(self, factor)

    def substituted(self, name: str, value: "Linear") -> "Linear":
        return self.plus(value.plus(variable(name), -1), self.slope(name))

    def opposite(self) -> "Linear":
        """The condition that holds where this does not."""
        return self.times(-1).plus(-1)

    def in_lowest_terms(self) -> "Linear":
        """The same condition."""
        common = gcd(*self.slopes.values()) or 1
        return Linear(self.constant // common, {v: s // common for v, s in self.slopes.items()})


def constant(value: int) -> Linear:
    return Linear(value, {})


def variable(name: str) -> Linear:
    return Linear(0, {name: 1})


class Region(NamedTuple):
    """The points that its parameters give, as each of those runs over the integers from 0."""

    parameters: tuple[str, ...]
    variables: Mapping[str, Linear]

    def substituted(self, name: str, value: Linear) -> "Region":
        """The new value of a parameter may use it again. If it does not, the parameter is gone."""
        parameters = tuple(p for p in self.parameters if p != name or value.slope(name))
        return Region(
            parameters, {v: x.substituted(name, value) for v, x in self.variables.items()}
        )

    def pieces(self, condition: Linear) -> Iterator["Region"]:
        """A partition, in each piece of which the condition is nearer to being decided.

        If one parameter raises it and another lowers it, the pieces are where each of them is the
        larger. That shrinks their slopes, as in Euclid's algorithm (Elliott, 1903). Otherwise one
        parameter decides it from some value on, and each smaller value is a piece of its own.
        """
        slopes = condition.slopes
        up, down = max(slopes, key=condition.slope), min(slopes, key=condition.slope)
        if slopes[up] > 0 > slopes[down]:
            both = variable(up).plus(variable(down))
            yield self.substituted(up, both)
            yield self.substituted(down, both.plus(1))
        elif slopes[up] < 0:
            yield from self.pieces(condition.opposite())
        else:
            enough = -(condition.constant // slopes[up])
            yield self.substituted(up, variable(up).plus(enough))
            yield from (self.substituted(up, constant(value)) for value in range(enough))

    def residue_classes(self, name: str, modulus: int) -> Iterator["Region"]:
        multiple = variable(name).times(modulus)
        return (self.substituted(name, multiple.plus(rest)) for rest in range(modulus))


def orthant(starts: Mapping[str, int], falling: Collection[str] = ()) -> Region:
    """Where each variable is at least its start or, if it is falling, below it."""
    lines = {v: variable(v).opposite() if v in falling else variable(v) for v in starts}
    return Region(tuple(starts), {v: line.plus(starts[v]) for v, line in lines.items()})
