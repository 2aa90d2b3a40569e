from collections.abc import Sequence

from dfib._arithmetic.aliases import Term

def top_digits(
    constant: int, terms: Sequence[Term], denominator: int, precision: int
) -> tuple[str, int]: ...
