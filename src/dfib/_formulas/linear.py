"""Linear forms in integers, which are also inequalities."""

from collections.abc import Mapping
from math import gcd
from typing import NamedTuple


class Linear(NamedTuple):
    """This is the constant plus each slope times its name. As a condition, it says that is >= 0."""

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
        """Returns the condition that holds where this does not."""
        return self.times(-1).plus(-1)

    def in_lowest_terms(self) -> "Linear":
        """Returns the same condition, with coprime slopes."""
        common = gcd(*self.slopes.values()) or 1
        return Linear(self.constant // common, {v: s // common for v, s in self.slopes.items()})


def constant(value: int) -> Linear:
    return Linear(value, {})


def variable(name: str) -> Linear:
    return Linear(0, {name: 1})
