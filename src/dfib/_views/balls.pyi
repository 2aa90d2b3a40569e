from dfib._algebra.records import Expression
from dfib._integer import mpz

class Bounds:
    sign: int
    low: mpz
    high: mpz
    exponent: int

def bounds(x: Expression, bits: int) -> Bounds | None: ...
