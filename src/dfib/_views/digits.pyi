from collections.abc import Callable, Sequence

from dfib._arithmetic.aliases import Term

def decimal(constant: int, terms: Sequence[Term], denominator: int) -> str: ...
def stream(
    constant: int, terms: Sequence[Term], denominator: int, write: Callable[[bytes], object]
) -> None: ...
