"""Names for the types that several layers pass about."""

import os
from collections.abc import Iterable
from typing import SupportsIndex, TypeAlias

AnyPath: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Modulus: TypeAlias = SupportsIndex | None
Integers: TypeAlias = Iterable[SupportsIndex]
Seeds: TypeAlias = Integers
Signature: TypeAlias = tuple[int, ...]
