"""Finding a recurrence from its terms: modulo primes, then lifted, and confirmed exactly.

A `connection` is the coefficients of a multiple of 1 - c[0] x - c[1] x^2 - ..., for a signature c.
"""

from collections.abc import Sequence
from itertools import count
from typing import SupportsIndex

from gmpy2 import invert, is_strong_bpsw_prp, isqrt, next_prime

from dfib._arithmetic.aliases import Integers, Modulus
from dfib._arithmetic.arguments import at_least, integers
from dfib._arithmetic.berlekamp_massey import shortest_recurrence
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.integers import least_residue
from dfib._arithmetic.polynomials import as_mpzs, product
from dfib._integer import mpz
from dfib._results import Recurrence

_SPARE_BITS = 12  # so that a lift that is too early seldom reaches the exact test
_CONFIRMED_AT_ONCE = 256  # terms, besides the order
_MOST_PRIME_BITS = 8192  # GMP's test of a longer prime would keep Ctrl-C waiting
_RESIDUE_BYTES = 400  # for each coefficient's three mpz, besides their limbs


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


def _holds(connection: list[mpz], terms: Sequence[int]) -> bool:
    order = len(connection) - 1
    stride = order + _CONFIRMED_AT_ONCE
    windows = (as_mpzs(terms[i : i + order + stride]) for i in range(0, len(terms) - order, stride))
    return not any(any(product(connection, window, order, len(window))) for window in windows)


def _recurrence(connection: list[mpz], terms: Sequence[int], prime: int | None) -> Recurrence:
    order = max(lag for lag, c in enumerate(connection) if c)
    signature = tuple(least_residue(-c, prime) for c in connection[1 : order + 1])
    return Recurrence(
        signature, tuple(least_residue(a, prime) for a in terms[: len(connection) - 1])
    )


def _over_the_integers(terms: Sequence[int]) -> Recurrence | None:
    prime, modulus, residues = mpz(1) << 62, mpz(1), [mpz(0)]
    # A recurrence over the integers holds modulo every prime. One this short is the only one over
    # the rationals, and divides any longer one that fits: if it has fractions, so do they all.
    for primes in count(1):
        prime = next_prime(prime)
        found = shortest_recurrence(terms, prime)
        if len(terms) < 2 * len(found):
            break
        secure_for_gmp(len(found) * (_RESIDUE_BYTES + modulus.bit_length()))
        if len(found) != len(residues):  # this prime or the earlier ones were unlucky
            modulus, residues = mpz(1), [mpz(0)] * len(found)
        inverse = invert(modulus, prime)
        residues = [
            r + modulus * ((c - r) * inverse % prime) for r, c in zip(residues, found, strict=True)
        ]
        modulus *= prime
        connection = _lifted(residues, modulus) if primes.bit_count() == 1 else None
        if connection is not None and _holds(connection, terms):
            return _recurrence(connection, terms, None) if connection[0] == 1 else None
    return None


def _prime(mod: SupportsIndex) -> int:
    prime = at_least(mod, "mod", 2)
    if prime.bit_length() > _MOST_PRIME_BITS or not is_strong_bpsw_prp(prime):
        raise ValueError(f"mod must be a prime of at most {_MOST_PRIME_BITS} bits")
    return prime


def find_recurrence(terms: Integers, *, mod: Modulus = None) -> Recurrence | None:
    """The recurrence with integer coefficients and the fewest initial terms that yields `terms`.

    None unless there is one that leaves two terms to confirm it: len(terms) >= 2 len(initial) + 2.
    With a prime `mod`, it need hold only modulo that, and its numbers are in [0, mod).

    >>> find_recurrence([0, 1, 2, 5, 12, 29])
    Recurrence(signature=(mpz(2), mpz(1)), initial=(mpz(0), mpz(1)))
    >>> find_recurrence([1, 3, 2, 6, 4, 5], mod=7)
    Recurrence(signature=(mpz(3),), initial=(mpz(1),))
    """
    given = integers(terms, "terms")
    if mod is None:
        return _over_the_integers(given)
    prime = _prime(mod)
    connection = shortest_recurrence(given, prime)
    return _recurrence(connection, given, prime) if len(given) >= 2 * len(connection) else None
