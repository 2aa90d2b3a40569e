from collections.abc import Iterator, Sequence
from typing import TypeAlias

from dfib._integer import mpz

_Factors: TypeAlias = Sequence[Sequence[int]]

def run(factors: _Factors, first: Sequence[int], modulus: int | None) -> Iterator[mpz]: ...
