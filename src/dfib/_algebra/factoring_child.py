"""One step of factoring that may take any time. It is a script, which `factoring` runs apart."""

import sys
from importlib import import_module
from itertools import count
from typing import Any

SIEVE_BITS = 200  # the quadratic sieve takes seconds here, and ten times as long for 33 bits more


def split(n: Any) -> Any:
    if n.is_probable_prime() and n.is_prime():
        return [(n, 1)]
    if n.bit_length() <= SIEVE_BITS:
        return n.factor()
    attempts = (n.factor_smooth(bits, 0) for bits in count(16, 8))
    return next(factors for factors in attempts if factors != [(n, 1)])


def answer(number: str, flint_folder: str) -> str:
    """Factors and their exponents, all in hexadecimal. A single factor with the exponent 1 is the
    number itself, proved prime."""
    sys.path.append(flint_folder)
    factors = split(import_module("flint").fmpz(int(number, 16)))
    return " ".join(f"{int(factor):x} {exponent:x}" for factor, exponent in factors)
