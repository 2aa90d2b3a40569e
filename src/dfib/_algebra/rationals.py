"""FLINT's polynomials over the rationals, with a limit on their size.

FLINT cannot be interrupted, and aborts if memory runs out. So each step that makes a polynomial
larger first passes `require_room`. Callers are inside `using_flint`.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

from dfib._algebra.work import spend, spend_on_product
from dfib._arithmetic.berlekamp_massey import gcd_degree
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._integer import mpz

Polynomial: TypeAlias = Any  # an fmpq_poly
Rational: TypeAlias = Any  # an fmpq

with using_flint() as flint:
    fmpq, fmpq_poly = flint.fmpq, flint.fmpq_poly

X, ONE = fmpq_poly([0, 1]), fmpq_poly([1])

MOST_BITS = 1 << 25  # this keeps one product or gcd to a fraction of a second
_WORKING_COPIES = 32
_STEPS_PER_CALL = 5
_SERIES_BLOCK = 32
_EUCLID_STEPS = 1 << 13
_GCD_PRIME = 2**35 - 31

# Factoring goes up to this degree, and up to this for the degree's cube times the height.
_FACTORED_DEGREE, _FACTORED_BITS = 400, 1 << 30


class TooLarge(ValueError):
    """The exact algebra would pass its limit."""


def require_room(order: int, bits: int) -> None:
    """For a polynomial with about `order` coefficients of that many bits."""
    if order * (bits + 64) > MOST_BITS:
        raise TooLarge(
            "this needs too large a recurrence: order * (bits + 64) must be at most 2^25, "
            "where bits is the length of its longest number"
        )
    spend(_STEPS_PER_CALL)
    secure_for_gmp(_WORKING_COPIES * order * (bits + 64) // 8)


def polynomial(integers: Iterable[int]) -> Polynomial:
    """From its coefficients, lowest first."""
    return fmpq_poly(flint.fmpz_poly([int(c) for c in integers]))


def rational(x: Any) -> Rational:
    """From an mpq."""
    return fmpq(int(x.numerator), int(x.denominator))


def as_integers(rationals: Iterable[Rational]) -> tuple[int, ...]:
    """For those whose denominators are 1."""
    return tuple(mpz(int(x.p)) for x in rationals)


def height(p: Polynomial) -> int:
    """The bits in the longest number, with the coefficients over one denominator."""
    return int(max(p.numer().height_bits(), p.denom().bit_length()))


def times(p: Polynomial, q: Polynomial) -> Polynomial:
    length, bits = p.length() + q.length(), height(p) + height(q)
    require_room(length, bits)
    spend_on_product(length * (bits + 64) * min(p.length(), q.length(), 64) // 64)
    return p * q


def power(p: Polynomial, k: int) -> Polynomial:
    """No coefficient passes that power of the sum of their magnitudes."""
    if p.degree() < 1 and abs(p[0]) in (0, 1):
        return p ** (k and 2 - k % 2)
    total = max(sum(map(abs, p.numer().coeffs())), p.denom())
    require_room(p.degree() * k + 1, int((total - 1).bit_length()) * k)
    zeros = valuation(p)
    return (p.right_shift(zeros) ** k).left_shift(zeros * k)


def valuation(p: Polynomial) -> int:
    """The lowest power of x that it has; 0 for zero."""
    return next((i for i in range(p.length()) if p[i] != 0), 0)


def monic(p: Polynomial) -> Polynomial:
    return p / p.leading_coefficient()


def gcd(p: Polynomial, q: Polynomial) -> Polynomial:
    """For a monic p. FLINT's takes seconds if Euclid's algorithm has very many steps, so for long
    polynomials their number is first found modulo a prime."""
    if min(p.degree(), q.degree()) > _EUCLID_STEPS and p.denom() == 1:
        rest = (q % p).numer()
        top_down = [int(c) for c in reversed(p.numer().coeffs())]
        lower = [int(rest[i]) for i in reversed(range(p.degree()))]
        shared = gcd_degree(top_down, lower, _GCD_PRIME)
        if shared == 0:
            return ONE
        if rest.degree() - shared > _EUCLID_STEPS:
            raise TooLarge(
                f"a rule of order over {_EUCLID_STEPS} can be shortened only to that order or less"
            )
    common = p.gcd(q)
    spend_on_gcd(p, common)
    return common


def spend_on_gcd(p: Polynomial, common: Polynomial) -> None:
    """FLINT finds a common factor of p modulo a prime for each word of its coefficients."""
    primes = 1 + height(common) // 64
    spend(primes * p.length() * (min(p.length(), 1000) + height(p) // 16) // 200)


def lcm(p: Polynomial, q: Polynomial) -> Polynomial:
    return p if p == q else times(p, q // gcd(p, q))


def squarefree_part(p: Polynomial) -> Polynomial:
    return p // gcd(p, p.derivative())


def reversal(p: Polynomial, length: int) -> Polynomial:
    """x^(length - 1) p(1/x), for a p with at most `length` coefficients."""
    numerators = p.numer().coeffs()
    return fmpq_poly(numerators[::-1], p.denom()).left_shift(length - len(numerators))


def _short_inverse(p: Polynomial, length: int) -> Polynomial:
    """By Newton's iteration."""
    inverse, known = ONE / p[0], 1
    while known < length:
        known = min(2 * known, length)
        require_room(known, 2 * height(inverse) + height(p.truncate(known)))
        inverse += inverse.mul_low(1 - p.mul_low(inverse, known), known)
    return inverse


def series(numerator: Polynomial, denominator: Polynomial, length: int) -> Polynomial:
    """The first coefficients of the quotient, half at a time. The denominator's whole inverse
    could be far larger than they are."""
    inverse = _short_inverse(denominator, min(length, _SERIES_BLOCK))

    def quotient(top: Polynomial, count: int) -> Polynomial:
        if count <= _SERIES_BLOCK:
            return times(top.truncate(count), inverse).truncate(count)
        half = count // 2
        low = quotient(top, half)
        rest = top.truncate(count) - times(low, denominator.truncate(count))
        high = quotient(rest.right_shift(half), count - half)
        require_room(count, height(high))
        return low + high.left_shift(half)

    require_room(length, 0)
    return quotient(numerator, length)


def product_modulo(p: Polynomial, q: Polynomial, modulus: Polynomial) -> Polynomial:
    product = times(p, q)
    steps = max(0, product.length() - modulus.degree())
    require_room(modulus.degree(), height(product) + min(steps, 8) * height(modulus))
    return product % modulus


def inverse_modulo(p: Polynomial, modulus: Polynomial) -> Polynomial:
    """By Euclid's algorithm. FLINT's own `xgcd` can take many seconds on long coefficients."""
    a, b, u, v = modulus, p % modulus, 0 * ONE, ONE  # b = v p throughout
    while b.degree() > 0:
        require_room(a.length(), height(a) + (a.degree() - b.degree() + 1) * height(b))
        b, v = monic(b), v / b.leading_coefficient()
        quotient, rest = divmod(a, b)
        a, b, u, v = b, rest, v, u - times(quotient, v)
    return v / b[0]


def power_of_x(exponent: int, modulus: Polynomial) -> Polynomial:
    """The exponent may be negative if the modulus has a constant term."""
    x = X if exponent >= 0 else -modulus.right_shift(1) / modulus[0]
    result = ONE % modulus
    for bit in f"{abs(exponent):b}":
        result = product_modulo(result, result, modulus)
        if bit == "1":
            result = product_modulo(result, x, modulus)
    return result


def can_factor(p: Polynomial) -> bool:
    degree = p.degree()
    return bool(
        degree <= 2 or (degree <= _FACTORED_DEGREE and degree**3 * height(p) <= _FACTORED_BITS)
    )


def factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors, with their multiplicities."""
    if not can_factor(p):
        raise TooLarge(
            f"this needs a recurrence to be factored, whose order must be at most "
            f"{_FACTORED_DEGREE}, with order^3 * bits at most 2^30"
        )
    spend(50 + p.degree() ** 2 * (1 + height(p) // 256))
    return [(monic(factor), int(multiplicity)) for factor, multiplicity in p.factor()[1]]


def cyclotomic_order(p: Polynomial) -> int:
    """The order of the roots, if p is a cyclotomic polynomial; otherwise 0."""
    return int(p.numer().is_cyclotomic()) if p.denom() == 1 else 0
