from collections.abc import Callable, Sequence
from typing import TypeAlias

_Terms: TypeAlias = Sequence[tuple[int, int, int]]

def decimal(constant: int, terms: _Terms, denominator: int) -> str: ...
def stream(
    constant: int, terms: _Terms, denominator: int, write: Callable[[bytes], object]
) -> None: ...
def top_digits(
    constant: int, terms: _Terms, denominator: int, precision: int
) -> tuple[str, int]: ...
