"""The sign and the first digits of a sum of gibonaccis, from Binet's formula and with no FLINT."""

from typing import NamedTuple

from dfib._algebra.gibonacci import (
    advanced,
    effective_index,
    fives_in,
    seed_bits,
    separated_by_size,
)
from dfib._algebra.records import Expression
from dfib._arithmetic.gmp import require_holdable, secure_for_gmp
from dfib._arithmetic.integers import divide, multiply, power
from dfib._arithmetic.kernel import has_kernel, verify
from dfib._core import evaluate
from dfib._views.digits import digits_of
from dfib._views.logarithms import power_of_phi
from dfib._views.truncated import top_digits

# The logarithms and their exponential cost about a step of the ladder for each hundred digits, up
# to a most.
_DIGITS_PER_STEP, _LOGARITHM_STEPS = 100, 700

# Peak memory, as a multiple of the bytes in one number at the working precision.
_WORKING_COPIES = 64


class Estimate(NamedTuple):
    """The magnitude, over 10^exponent, is within 2 of the number with these digits."""

    digits: str
    exponent: int


def bits_in(digits: int) -> int:
    return digits * 10 // 3 + 1


def secure_precision(bits: int) -> None:
    """Secures the memory for an estimate of that many bits."""
    require_holdable(2 * bits)
    secure_for_gmp(_WORKING_COPIES * bits // 8)


def dwarfs(x: Expression, bits: int) -> bool:
    """Whether the value is so much longer than `bits` that its digits are better not found.

    The gibonaccis must be separated by size. Such a value also exceeds the constant, and the other
    half of Binet's formula, 2^bits times over.
    """
    if not x.gibonaccis:
        return x.constant.bit_length() > 4 * bits + 4096 + x.denominator.bit_length()
    return x.gibonaccis[-1].index > 6 * bits + 6 * x.longest + 4096


def separated_or_evaluated(x: Expression, bits: int, gap: int = 1024) -> Expression:
    """Separates the gibonaccis by size, and evaluates them if only seeds or a constant are long."""
    x = separated_by_size(x, gap)
    if not dwarfs(x, bits) and x.longest > 4 * bits + 4096:
        return Expression(evaluate(x))
    return x


def _leading_power(x: Expression, bits: int) -> tuple[int, int]:
    """c and k, where c phi^k is within a relative 2^-bits of the largest part."""
    if not x.gibonaccis:
        return x.constant, 0
    # With seeds of b bits, the other half of Binet's formula is under 2^(2b+5) phi^(-2j) of it.
    g = max(x.gibonaccis, key=effective_index)
    j = 3 * (bits + 2 * seed_bits(g) + 8) // 4
    return advanced(g.g0, g.g1, j)[0], g.index - j


def sign(x: Expression) -> int:
    x = separated_by_size(x)
    value = _leading_power(x, 1)[0] if dwarfs(x, 1) else evaluate(x)
    return (value > 0) - (value < 0)


def _by_logarithm(x: Expression, precision: int) -> Estimate:
    """From the largest part alone. The others must be negligible."""
    bits = bits_in(precision) + 8
    c, k = _leading_power(x, bits)
    secure_precision(bits + k.bit_length())
    # c / denominator is top 2^(doublings - bits), where top has `bits` bits or one more.
    doublings = c.bit_length() - x.denominator.bit_length()
    top = abs(c) >> doublings - bits if doublings > bits else abs(c) << bits - doublings
    top = divide(top, x.denominator)[0]
    mantissa, exponent = power_of_phi(k, doublings, bits)
    digits = digits_of(multiply(multiply(mantissa, top) >> bits, power(10, precision + 2)) >> bits)
    return Estimate(digits[:precision], exponent - 2 + len(digits) - 2 * precision)


def _ladder_is_quicker(x: Expression, precision: int) -> bool:
    if not (has_kernel() and x.gibonaccis) or x.longest > precision or fives_in(x.denominator) < 0:
        return False
    steps = sum(g.index.bit_length() for g in x.gibonaccis)
    return steps < min(precision // _DIGITS_PER_STEP, _LOGARITHM_STEPS)


def _by_ladder(x: Expression, precision: int) -> Estimate:
    """Its first digits and its length are checked against the logarithm's."""
    found, rough = Estimate(*top_digits(x, precision)), _by_logarithm(x, 30)
    ours, shift = int(found.digits[:30]), found.exponent + precision - 30 - rough.exponent
    verify(abs(shift) <= 1 and abs(ours * 10 ** (1 + shift) - 10 * int(rough.digits)) < 1000, True)
    return found


def estimate(x: Expression, precision: int) -> Estimate | None:
    """With that many digits; None if the whole value is the quicker way to them."""
    bits = bits_in(precision) + 8
    x = separated_or_evaluated(x, bits)
    if not dwarfs(x, bits):
        return None
    secure_precision(bits)
    if _ladder_is_quicker(x, precision):
        return _by_ladder(x, precision)
    # With this gap, the smaller parts come to under 2^-bits of the value.
    x = separated_or_evaluated(x, bits, 2 * bits + 64)
    # All of a constant's digits take about as long as logarithms a hundredth as long.
    return _by_logarithm(x, precision) if dwarfs(x, bits if x.gibonaccis else 25 * bits) else None
