from collections.abc import Sequence

from gmpy2 import mpz

def evaluate_mod(
    constant: int, terms: Sequence[tuple[int, int, int]], denominator: int, modulus: int
) -> mpz: ...
def horadam_mod(n: int, w0: int, w1: int, p: int, q: int, modulus: int) -> mpz: ...
