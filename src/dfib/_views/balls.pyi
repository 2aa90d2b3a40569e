from typing import Any

from dfib._arithmetic.aliases import Term

def scaled_sum(
    flint: Any, constant: int, members: list[Term], denominator: int, bits: int, shift: int | None
) -> tuple[Any, Any, int] | None: ...
