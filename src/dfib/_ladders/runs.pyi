from collections.abc import Iterator, Sequence
from typing import TypeAlias, TypeVar

from dfib._integer import mpz

_Factors: TypeAlias = Sequence[Sequence[int]]

_Value = TypeVar("_Value")

def shared(values: Iterator[_Value]) -> Iterator[_Value]: ...
def run(factors: _Factors, first: Sequence[int], modulus: int | None) -> Iterator[mpz]: ...
