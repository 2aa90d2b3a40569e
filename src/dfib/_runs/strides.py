"""The signature of every k-th term of a recurrence, whose roots are the k-th powers."""

from itertools import islice

from gmpy2 import gcd, invert

from dfib._algebra.records import Term
from dfib._arithmetic.aliases import Signature
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import divide, least_residue, multiply
from dfib._arithmetic.polynomials import as_mpzs, product
from dfib._integer import mpz
from dfib._runs.costs import widened
from dfib._runs.leaps import leaps, window_from


def _shared_part(number: int, modulus: int) -> int:
    """The largest factor of the number whose primes all divide the modulus."""
    part, common = 1, gcd(number, divide(modulus, number)[1])
    while common > 1:
        part, number = part * common, number // common
        common = gcd(number, common * common)
    return part


def _series_quotient(top: list[mpz], signature: Signature, modulus: int | None) -> Signature:
    """The first d terms of top / (1 - c[0] x - c[1] x^2 - ...), where top is shorter than that."""
    order = len(signature)
    impulse = Term(order - 1, signature, (0,) * (order - 1) + (1,))
    inverse = window_from(impulse, modulus)
    return tuple(least_residue(a, modulus) for a in product(top, as_mpzs(inverse), 0, order))


def _from_power_sums(sums: list[mpz], modulus: int | None) -> Signature:
    """By Newton's identities: k c[k-1] = s(k) - c[0] s(k-1) - ... - c[k-2] s(1). Each block of 2^j
    coefficients is taken from the next 2^j sums in one product."""
    found: list[mpz] = []
    rests = sums.copy()
    for k in range(1, len(sums) + 1):
        exact = k if modulus is None else _shared_part(k, modulus)
        c = divide(least_residue(rests[k - 1], modulus), exact)[0]
        if modulus is not None and exact < k:
            secure_copies(16, [modulus])
            c = least_residue(multiply(c, invert(k // exact, modulus)), modulus)
        found.append(c)
        block = k & -k
        end = block - 1 + min(block, len(sums) - k)
        parts = product(found[-block:], sums[:end], block - 1, end)
        secure_copies(2 * len(parts), parts + rests[k : k + block])
        for place, part in enumerate(parts, k):
            rests[place] = rests[place] - part
    return tuple(found)


def strided(signature: Signature, step: int, modulus: int | None) -> Signature:
    """The signature of the roots' powers, from their sums.

    Newton's identities divide by 1 to d in turn. Solved modulo M, they give the true 1 - c[0] x -
    ... times exp(M e[1] x + M e[2] x^2 / 2 + ...) for some integers e. So the divisions do not
    compound, and it is enough to widen the modulus by what it shares with lcm(1, ..., d).
    """
    order = len(signature)
    wider = modulus and widened(modulus, order)
    slope = as_mpzs([multiply(lag, c) for lag, c in enumerate(signature, 1)])
    first_sums = _series_quotient(slope, signature, wider)  # from that of the first powers
    sums = list(islice(leaps(Term(step - 1, signature, first_sums), step, order, wider), order))
    return _from_power_sums(sums, wider)
