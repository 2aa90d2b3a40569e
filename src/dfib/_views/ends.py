"""The length, first digits and last digits of a value that may be far too large to compute."""

from dfib._algebra.gibonacci import advanced, fives_in, merged, seed_bits
from dfib._arithmetic.aliases import Expression
from dfib._arithmetic.gmp import require_holdable, secure_for_gmp
from dfib._arithmetic.integers import multiply, power, verify
from dfib._arithmetic.kernel import has_kernel
from dfib._core import evaluate, residue
from dfib._views.digits import decimal
from dfib._views.logarithms import power_of_phi
from dfib._views.truncated import top_digits

# The logarithms and their exponential cost about a step of the ladder for each hundred digits, up
# to a most.
_DIGITS_PER_STEP, _LOGARITHM_STEPS = 100, 700

# Peak memory, as a multiple of the bytes in one number at the working precision.
_WORKING_COPIES = 64


def bits_in(digits: int) -> int:
    return digits * 10 // 3 + 1


def require_precision(bits: int) -> None:
    require_holdable(2 * bits)
    secure_for_gmp(_WORKING_COPIES * bits // 8)


def _longest(expression: Expression) -> int:
    return max(
        [expression[0].bit_length(), expression[2].bit_length(), *map(seed_bits, expression[1])]
    )


def _dwarfs(expression: Expression, bits: int) -> bool:
    """Whether the value is so much longer than `bits` that its digits are better not found.

    If so, it also exceeds the constant, and the other half of Binet's formula, 2^bits times over.
    """
    if not expression[1]:
        return _longest(expression) > 4 * bits + 4096
    return expression[1][-1][0] > 6 * bits + 4 * _longest(expression) + 4096


def _prepared(expression: Expression, bits: int, gap: int = 1024) -> Expression:
    """Merged; and evaluated, if it is long only through its seeds or its constant."""
    expression = merged(expression, gap)
    if not _dwarfs(expression, bits) and _longest(expression) > 4 * bits + 4096:
        return evaluate(*expression), (), 1
    return expression


def _leading_term(expression: Expression, bits: int) -> tuple[int, int]:
    """c and k, where c phi^k is within a relative 2^-bits of the last term, or is the constant."""
    if not expression[1]:
        return expression[0], 0
    # With seeds of b bits, the other half of Binet's formula is under 2^(2b+5) phi^(-2j) of it.
    k, g0, g1 = term = expression[1][-1]
    j = 3 * (bits + 2 * seed_bits(term) + 8) // 4
    return advanced(g0, g1, j)[0], k - j


def _all_digits(expression: Expression) -> str:
    return decimal(*expression).removeprefix("-")


def _top_by_logarithm(expression: Expression, precision: int) -> tuple[str, int]:
    """As `top_digits`, from the last term alone. The others must be negligible."""
    bits = bits_in(precision) + 8
    c, k = _leading_term(expression, bits)
    require_precision(bits + k.bit_length())
    dropped = c.bit_length() - bits
    top = abs(c >> dropped if dropped > 0 else c << -dropped)
    x, exponent = power_of_phi(k, c.bit_length(), bits)
    fives = fives_in(expression[2])  # a fifth is two tenths
    scale = power(10, precision + 2) << fives
    digits = _all_digits((multiply(multiply(x, top) >> bits, scale) >> bits, (), 1))
    return digits[:precision], exponent - 2 - fives + len(digits) - 2 * precision


def _ladder_is_quicker(expression: Expression, precision: int) -> bool:
    if not (has_kernel() and expression[1]) or _longest(expression) > precision:
        return False
    steps = sum(k.bit_length() for k, _, _ in expression[1])
    return steps < min(precision // _DIGITS_PER_STEP, _LOGARITHM_STEPS)


def _confirm(expression: Expression, digits: str, exponent: int) -> None:
    """The ladder's final check: its first digits and its length, against the logarithm's."""
    rough, scale = _top_by_logarithm(expression, 30)
    ours, shift = int(digits[:30]), exponent + len(digits) - 30 - scale
    verify(abs(shift) <= 1 and abs(ours * 10 ** (1 + shift) - 10 * int(rough)) < 1000, True)


def head_and_length(expression: Expression, count: int) -> tuple[str, int]:
    """The first `count` digits of the absolute value, and how many digits it has.

    Precision doubles until both are certain. If the value is a round number that never happens,
    but then the precision grows until the value is small beside it, and is computed.
    """
    guard = 12
    while True:
        bits = bits_in(precision := count + guard) + 8
        expression = _prepared(expression, bits)
        if not _dwarfs(expression, bits):
            break
        require_precision(bits)
        if by_ladder := _ladder_is_quicker(expression, precision):
            digits, exponent = top_digits(*expression, precision)
        else:
            # Now the terms before the last come to less than 2^-bits of it.
            expression = _prepared(expression, bits, 2 * bits + 64)
            # All of a constant's digits take about as long as logarithms a hundredth as long.
            if not _dwarfs(expression, bits if expression[1] else 25 * bits):
                break
            digits, exponent = _top_by_logarithm(expression, precision)
        rest = digits[count:-1]  # if these are not all 0 or all 9, an error of 2 cannot pass them
        if rest.strip("0") and rest.strip("9"):
            if by_ladder:
                _confirm(expression, digits, exponent)
            return digits[:count], int(exponent + precision)
        guard *= 2
    digits = _all_digits(expression)
    return digits[: min(count, len(digits))], len(digits)


def sign(expression: Expression) -> int:
    expression = merged(expression)
    value = _leading_term(expression, 1)[0] if _dwarfs(expression, 1) else evaluate(*expression)
    return (value > 0) - (value < 0)


def tail(expression: Expression, count: int) -> str:
    """The last `count` digits of the absolute value."""
    expression = _prepared(expression, bits_in(count))
    if not _dwarfs(expression, bits_in(count)):
        digits = _all_digits(expression)
        return digits[-min(count, len(digits)) :]
    require_precision(bits_in(count))
    modulus = power(10, count)
    rest = residue(expression, modulus)
    if rest and sign(expression) < 0:
        rest = modulus - rest
    return decimal(rest, (), 1).zfill(count)
