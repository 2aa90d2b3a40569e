"""The period of the Fibonacci numbers modulo m."""

from typing import SupportsIndex

from gmpy2 import lcm, mpz

from dfib._algebra.factor import CannotFactorError, Factoriser
from dfib._arithmetic.arguments import at_least
from dfib._functions.fibonacci import fib_pair

_LONGEST_MODULUS = 1 << 18  # bits; GMP factors out small primes at once up to here


def _is_period(length: mpz, modulus: mpz) -> bool:
    return fib_pair(length, mod=modulus) == (0, 1)


def _prime_power_period(p: mpz, exponent: int, factoriser: Factoriser) -> mpz:
    # The period modulo p divides p - 1 if 5 is a square modulo p, and otherwise 2 (p + 1).
    period = mpz(20) if p == 5 else p - 1 if p % 5 in (1, 4) else 2 * (p + 1)
    for q in factoriser.factor(period):
        while period % q == 0 and _is_period(period // q, p):
            period //= q
    # It stays the same up to some power of p, and from there gains a factor p with each power
    # (Wall, 1960). That this power is always the first is only conjectured, so look.
    same = 1
    while same < exponent and _is_period(period, p ** (same + 1)):
        same += 1
    return period * p ** (exponent - same)


def pisano_period(m: SupportsIndex) -> mpz:
    """The period of the Fibonacci numbers modulo m, for m >= 1.

    Every m below 2^64 is quick. A larger one is a ValueError if it, or p - 1 or p + 1 for one of
    its primes p, cannot be factored within a second or two.

    >>> pisano_period(10), pisano_period(10**9 + 7)
    (mpz(60), mpz(2000000016))
    """
    modulus = at_least(m, "m", 1)
    if modulus.bit_length() > _LONGEST_MODULUS:
        raise ValueError(f"m must have at most {_LONGEST_MODULUS} bits for dfib to factor it")
    factoriser = Factoriser()
    period = mpz(1)
    try:
        for p, exponent in factoriser.factor(mpz(modulus)).items():
            period = lcm(period, _prime_power_period(p, exponent, factoriser))
    except CannotFactorError as error:
        raise ValueError(
            f"cannot factor m, or p - 1 or p + 1 for one of its primes p: {error}; "
            "every m below 2^64 works"
        ) from None
    return period
