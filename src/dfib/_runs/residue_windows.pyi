from collections.abc import Iterator

from dfib._algebra.records import Term
from dfib._integer import mpz

def residues_from(term: Term, step: int, modulus: int) -> Iterator[mpz]: ...
def window_at(term: Term, modulus: int) -> tuple[int, ...]: ...
