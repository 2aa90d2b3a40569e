"""gmpy2's integer. gmpy2 has no types of its own, so the stub beside this file gives it some."""

from gmpy2 import mpz

__all__ = ["Integer", "mpz"]

Integer = mpz  # its public name, for annotations
