from collections.abc import Sequence

from dfib._arithmetic.aliases import Gibonacci

def top_digits(
    constant: int, terms: Sequence[Gibonacci], denominator: int, precision: int
) -> tuple[str, int]: ...
