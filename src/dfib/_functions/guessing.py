"""Finding a recurrence from its terms: modulo primes, then lifted, and confirmed exactly."""

from itertools import count

from gmpy2 import invert, isqrt, next_prime

from dfib._arithmetic.aliases import Integers
from dfib._arithmetic.arguments import integers
from dfib._arithmetic.polynomials import as_mpzs, product
from dfib._arithmetic.word_polynomials import shortest_recurrence
from dfib._integer import mpz
from dfib._results import Recurrence

_SPARE_BITS = 12  # so that a lift that is too early seldom reaches the exact test
_CONFIRMED_AT_ONCE = 256  # terms, besides the order


def _lifted(residues: list[mpz], modulus: mpz) -> list[mpz] | None:
    """Small integers in the proportions of the residues, of which the first is 1; or None."""
    bound, denominator = isqrt(modulus) >> _SPARE_BITS, mpz(1)
    for residue in residues:
        a, b, u, v = modulus, residue * denominator % modulus, 0, 1
        while b > bound:  # Euclid's algorithm, with b = v residue denominator throughout
            quotient = a // b
            a, b, u, v = b, a - quotient * b, v, u - quotient * v
        denominator *= abs(v)
        if denominator > bound:
            return None
    return [(r * denominator + modulus // 2) % modulus - modulus // 2 for r in residues]


def _holds(rule: list[mpz], terms: list[mpz]) -> bool:
    order = len(rule) - 1
    stride = order + _CONFIRMED_AT_ONCE
    windows = (terms[i : i + order + stride] for i in range(0, len(terms) - order, stride))
    return not any(any(product(rule, window, order, len(window))) for window in windows)


def find_recurrence(terms: Integers) -> Recurrence | None:
    """The recurrence with integer coefficients and the fewest initial terms that yields `terms`.

    None unless there is one that leaves two terms to confirm it: len(terms) >= 2 len(initial) + 2.

    >>> find_recurrence([0, 1, 2, 5, 12, 29])
    Recurrence(signature=(mpz(2), mpz(1)), initial=(mpz(0), mpz(1)))
    """
    values = as_mpzs(integers(terms, "terms"))
    prime, modulus, residues = mpz(1) << 62, mpz(1), [mpz(0)]
    # A recurrence over the integers holds modulo every prime. One this short is the only one over
    # the rationals, and divides any longer one that fits: if it has fractions, so do they all.
    for primes in count(1):
        prime = next_prime(prime)
        found = shortest_recurrence(values, prime)
        if len(values) < 2 * len(found):
            break
        if len(found) != len(residues):  # this prime or the earlier ones were unlucky
            modulus, residues = mpz(1), [mpz(0)] * len(found)
        inverse = invert(modulus, prime)
        residues = [
            r + modulus * ((c - r) * inverse % prime) for r, c in zip(residues, found, strict=True)
        ]
        modulus *= prime
        rule = _lifted(residues, modulus) if primes.bit_count() == 1 else None
        if rule is not None and _holds(rule, values):
            order = max(lag for lag, c in enumerate(rule) if c)
            signature = tuple(-c for c in rule[1 : order + 1])
            return Recurrence(signature, tuple(values[: len(rule) - 1])) if rule[0] == 1 else None
    return None
