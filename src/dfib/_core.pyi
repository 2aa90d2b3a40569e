from collections.abc import Sequence

from gmpy2 import mpz

from dfib._arithmetic.aliases import Expression, Term

def evaluate(constant: int, terms: Sequence[Term], denominator: int) -> mpz: ...
def evaluate_if_small(expression: Expression) -> mpz | None: ...
