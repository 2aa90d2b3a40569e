"""Names for the types that several layers pass about."""

import os
from collections.abc import Iterable, Sequence
from typing import SupportsIndex, TypeAlias

AnyPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Modulus: TypeAlias = SupportsIndex | None
Integers: TypeAlias = Iterable[SupportsIndex]
Seeds: TypeAlias = Integers

# (k, g0, g1) is G(k), where G has the Fibonacci recurrence, G(0) = g0 and G(1) = g1.
Gibonacci: TypeAlias = tuple[int, int, int]

# (constant, terms, denominator) is (constant + the sum of the terms) / denominator: an integer,
# with a power of 5 as the denominator.
Expression: TypeAlias = tuple[int, Sequence[Gibonacci], int]

# (n, signature, initial) is a(n), where a(i) = initial[i], and after those terms
# a(i) = signature[0] a(i-1) + signature[1] a(i-2) + ...
Term: TypeAlias = tuple[int, tuple[int, ...], tuple[int, ...]]
