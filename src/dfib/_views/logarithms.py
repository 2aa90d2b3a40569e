"""Huge powers of phi, as a power of ten times the exponential of what is left.

Numbers are integers in units of 2^-bits. MPFR finds short ones. Its calls cannot be interrupted,
and a long index would pass its exponent range, so the long ones are series, summed by binary
splitting on the checked product.
"""

from collections.abc import Callable
from typing import TypeAlias

from gmpy2 import context, mpfr

from dfib._arithmetic.integers import divide, multiply
from dfib._arithmetic.kernel import checkpoint
from dfib._integer import mpz

# Term j of a series is term j - 1 times p / q, where (p, q) = ratio(j) and q > 0. Term 0 is 1.
_Ratio: TypeAlias = Callable[[int], tuple[int, int]]

_MPFR_BITS = 40_000
_GUARD_BITS = 16  # each result is a few hundred roundings at most
_RUN_LENGTH = 24  # so many terms are quicker one by one


def _split(ratio: _Ratio, first: int, end: int, run: int) -> tuple[int, int, int]:
    """P, Q and T, where P / Q is the product of the ratios, and T / Q the sum of their terms."""
    if end - first <= run:
        product, denominator, total = 1, 1, 0
        for p, q in map(ratio, range(first, end)):
            product *= p
            denominator, total = denominator * q, total * q + product
        return product, denominator, total
    middle = (first + end) // 2
    (p, q, t), (r, s, u) = _split(ratio, first, middle, run), _split(ratio, middle, end, run)
    return multiply(p, r), multiply(q, s), multiply(t, s) + multiply(p, u)


def _series(ratio: _Ratio, count: int, bits: int) -> mpz:
    """The sum of terms 0 to `count`, which is below 16, to within two units."""
    run = _RUN_LENGTH if ratio(1)[1].bit_length() < 1024 else 1
    _, denominator, total = _split(ratio, 1, count + 1, run)
    dropped = max(0, denominator.bit_length() - bits - 8)
    return divide(total >> dropped << bits, denominator >> dropped)[0] + (mpz(1) << bits)


def _atanh_of_inverse(x: int, bits: int) -> mpz:
    count = 8 * bits // ((x**16).bit_length() - 1) + 1
    return _series(lambda j: (2 * j - 1, (2 * j + 1) * x * x), count, bits) // x


def _units(x: mpfr, bits: int) -> mpz:
    mantissa, exponent = x.as_mantissa_exp()
    return mpz(mantissa << bits >> -exponent)


def _logarithms(bits: int) -> tuple[int, int, int]:
    """ln 2, ln 10 and ln phi, each to within 2^9 units."""
    if bits < _MPFR_BITS:
        own = context(precision=int(bits) + 2)
        half = mpfr(0.5, 2, own)
        two, ten, phi = own.const_log2(), own.log(mpfr(10, 4, own)), own.asinh(half)
        return _units(two, bits), _units(ten, bits), _units(phi, bits)
    # Twice these are the logarithms of 16/15, 25/24 and 81/80.
    a, b, c = (_atanh_of_inverse(x, bits) for x in (31, 49, 161))
    checkpoint(0.4)
    two, three, five = 14 * a + 10 * b + 6 * c, 22 * a + 16 * b + 10 * c, 32 * a + 24 * b + 14 * c
    # 12 ln phi = asinh x for x = 72 sqrt 5, and asinh x = ln 2x + 1/(4x^2) - 3/(32x^4) + ...
    square = 72 * 72 * 5
    rest = _series(lambda j: (-j * (2 * j + 1), 2 * (j + 1) ** 2 * square), bits // 14 + 1, bits)
    return two, two + five, (4 * two + 2 * three + five // 2 + rest // (4 * square)) // 12


def _exp_of_piece(numerator: mpz, shift: int, bits: int) -> mpz:
    """exp(numerator / 2^shift)."""
    count, gained = 0, 0
    while count < 8 or gained < bits + 2:  # term `count` is below 2^-gained
        count += 1
        gained += shift - numerator.bit_length() + count.bit_length() - 1
    return _series(lambda j: (numerator, mpz(j) << shift), count, bits)


def _exp(x: mpz, bits: int) -> mpz:
    """For 0 <= x < ln 10, in pieces that double in length as they shrink in size."""
    if bits < _MPFR_BITS:
        own = context(precision=int(bits) + 4)
        return _units(own.exp(own.div_2exp(mpfr(x, own.precision, own), int(bits))), bits)
    result, shift = mpz(1) << bits, 4
    while x:
        shift = min(2 * shift, bits)
        piece = x >> bits - shift
        x -= piece << bits - shift
        result = multiply(result, _exp_of_piece(piece, shift, bits)) >> bits
        checkpoint(0.5 + 0.5 * shift.bit_length() / bits.bit_length())
    return result


def power_of_phi(k: int, doublings: int, bits: int) -> tuple[mpz, mpz]:
    """x and e with phi^k 2^doublings = x 2^-bits 10^e, to within a relative 2^(1 - bits)."""
    checkpoint(0)
    extra = max(k.bit_length(), doublings.bit_length())
    two, ten, phi = _logarithms(bits + extra + _GUARD_BITS)
    exponent, rest = divide(multiply(k, phi) + doublings * two, ten)
    return _exp(rest >> extra, bits + _GUARD_BITS) >> _GUARD_BITS, exponent
