from typing import Any

from dfib._arithmetic.aliases import Member

def scaled_sum(
    flint: Any, constant: int, members: list[Member], denominator: int, bits: int, shift: int | None
) -> tuple[Any, Any, int] | None: ...
