from collections.abc import Iterable

from dfib._integer import mpz

def by_lucas_chain(
    n: mpz, seeds: Iterable[tuple[int, int]], p: int, q: int, modulus: mpz
) -> list[mpz] | None: ...
