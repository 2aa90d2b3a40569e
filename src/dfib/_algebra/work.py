"""A limit on the whole of one task, whose steps may each be within their own limits.

Work is counted and not timed, so a text has the same outcome on every machine. A step is about
a microsecond.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

MOST_STEPS = 10**7


class TooMuchWork(ValueError):
    """The task has used all its steps."""


@dataclass
class _Allowance:
    steps: int


_allowance: ContextVar[_Allowance | None] = ContextVar("allowance", default=None)


@contextmanager
def limited(steps: int = MOST_STEPS) -> Iterator[None]:
    """Gives the work within it an allowance of its own."""
    token = _allowance.set(_Allowance(steps))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(steps: int) -> None:
    """Counts work that is about to be done. Outside `limited`, there is no limit."""
    if (allowance := _allowance.get()) is not None:
        allowance.steps -= steps
        if allowance.steps < 0:
            raise TooMuchWork(f"this needs too much work; the limit is {MOST_STEPS:,} steps")


def spend_on_product(bits: int) -> None:
    """Counts one product of that length, whose time is nearly linear."""
    spend(1 + bits * bits.bit_length() // 6000)
