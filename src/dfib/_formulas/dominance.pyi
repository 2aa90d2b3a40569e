from collections.abc import Sequence
from typing import Any

class Expansion:
    is_resolved: bool
    final_sign: int
    largest_root: float
    def __init__(
        self,
        numerator: Sequence[Sequence[tuple[Any, int]]],
        denominator: Sequence[Sequence[tuple[Any, int]]],
        candidates: Sequence[Any],
        precision: int,
    ) -> None: ...
    def sign_on(self, first: int, last: int) -> int: ...
    def is_settled_from(self, v: int) -> bool: ...
