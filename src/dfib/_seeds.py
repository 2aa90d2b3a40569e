"""The four seeds of a spin function, as an argument."""

from collections.abc import Iterable, Mapping, Set
from itertools import islice
from typing import SupportsIndex, TypeAlias

from dfib._gmp import integer

Seeds: TypeAlias = Iterable[SupportsIndex]

DOUBLE_FIBONACCI = (0, 1, 1, 1)


def four_seeds(seeds: Seeds) -> tuple[int, int, int, int]:
    if seeds is DOUBLE_FIBONACCI:
        return DOUBLE_FIBONACCI
    if not isinstance(seeds, (tuple, list)) and (
        isinstance(seeds, (str, bytes, Set, Mapping)) or not isinstance(seeds, Iterable)
    ):
        raise TypeError(f"seeds must be four integers (a, b, c, d), not {type(seeds).__name__}")
    values = [integer(seed, "each of seeds") for seed in islice(seeds, 5)]
    if len(values) != 4:
        count = "more" if len(values) > 4 else len(values)
        raise ValueError(f"seeds must be four integers (a, b, c, d), not {count}")
    a, b, c, d = values
    return a, b, c, d
