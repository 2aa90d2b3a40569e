"""The named tuples that functions return. Pickled results name this module."""

from typing import NamedTuple


class Period(NamedTuple):
    start: int
    period: int


class Recurrence(NamedTuple):
    signature: tuple[int, ...]
    initial: tuple[int, ...]
