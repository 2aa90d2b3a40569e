"""The length, first digits and last digits of a value that may be far too large to compute."""

from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpz

from dfib._algebra.terms import merged, seed_bits
from dfib._arithmetic.aliases import Expression
from dfib._arithmetic.gmp import require_holdable, secure_copies, secure_for_gmp
from dfib._arithmetic.integers import multiply
from dfib._arithmetic.kernel import has_kernel
from dfib._core import evaluate
from dfib._ladders.horadam import horadam_exact
from dfib._ladders.modular import evaluate_mod
from dfib._views.digits import decimal, top_digits

# Past this many digits one MPFR call outlasts a user's patience with Ctrl-C.
_MPFR_DIGITS = 10_000

# For the whole part of any logarithm of a seed, and for rounding.
_SPARE_BITS = 64

# Peak memory, as a multiple of the bytes in one number at the working precision.
_WORKING_COPIES = 64


class _Estimate(NamedTuple):
    """(u + v sqrt 5) phi^power / (2 sqrt 5 denominator), which is Binet's leading term."""

    u: int
    v: int
    power: int
    denominator: int

    def norm(self) -> mpz:
        secure_copies(12, (self.u, self.v))
        return multiply(self.u, self.u) - 5 * multiply(self.v, self.v)

    def is_negative(self) -> bool:
        if (self.u < 0) == (self.v < 0):
            return self.u < 0
        return (self.u if self.norm() > 0 else self.v) < 0


def _bits_in(digits: int) -> int:
    return digits * 10 // 3 + 1


def _dwarfs(expression: Expression, bits: int) -> bool:
    """Whether the value is so much longer than `bits` that it is better not computed.

    If so, it also exceeds the constant, and the other half of Binet's formula, 2^bits times over.
    """
    constant, terms, _ = expression
    if not terms:
        return constant.bit_length() > 4 * bits + 4096
    longest = max(constant.bit_length(), *map(seed_bits, terms))
    return terms[-1][0] > 6 * bits + 4 * longest + 4096


def _estimate(expression: Expression) -> _Estimate:
    constant, terms, denominator = expression
    if not terms:
        return _Estimate(0, 2 * constant, 0, denominator)
    index, g0, g1 = terms[-1]
    return _Estimate(2 * g1 - g0, g0, index, denominator)


def _require_precision(bits: int) -> None:
    require_holdable(2 * bits)
    secure_for_gmp(_WORKING_COPIES * bits // 8)


def _all_digits(expression: Expression) -> str:
    return decimal(*expression).removeprefix("-")


class _Bound:
    """MPFR arithmetic rounded one way, in contexts of its own, good to `bits` after the point."""

    def __init__(self, bits: int, index: int, *, upper: bool) -> None:
        rounding = gmpy2.RoundUp if upper else gmpy2.RoundDown
        self.narrow = gmpy2.context(precision=int(bits + _SPARE_BITS), round=rounding)
        self.wide = gmpy2.context(
            precision=self.narrow.precision + index.bit_length(), round=rounding
        )
        self.bits, self.upper = bits, upper
        self.root_five = self.wide.sqrt(self.real(5))

    def real(self, x: int) -> mpfr:
        return mpfr(x, self.wide.precision, self.wide)

    def log_surd(self, u: int, v: int) -> mpfr:
        """log10(u + v sqrt 5) for u, v >= 0, scaled first to stay in MPFR's exponent range."""
        c = self.narrow
        dropped = max(0, max(u.bit_length(), v.bit_length()) - c.precision)
        if dropped:
            u, v = (u >> dropped) + self.upper, (v >> dropped) + self.upper
        log = c.log10(c.fma(self.real(v), self.root_five, self.real(u)))
        return c.fma(self.real(dropped), c.log10(self.real(2)), log) if dropped else log

    def log_of(self, estimate: _Estimate, opposite: "_Bound") -> mpfr:
        """A bound on log10 of any number within 2^-bits of the estimate, relatively."""
        c = self.wide
        u, v, power, denominator = estimate
        if (u < 0) == (v < 0) or not u or not v:
            log = self.log_surd(abs(u), abs(v))
        else:  # u + v sqrt 5 = (u^2 - 5 v^2) / (u - v sqrt 5), and there nothing cancels
            log = c.sub(self.log_surd(abs(estimate.norm()), 0), opposite.log_surd(abs(u), abs(v)))
        phi = c.div_2exp(c.add(self.root_five, self.real(1)), 1)
        log = c.fma(self.real(power), c.log10(phi), log)
        log = c.sub(log, opposite.log_surd(0, 2 * denominator))
        return c.add(log, c.div_2exp(self.real(1 if self.upper else -1), self.bits))

    def head(self, log: mpfr, count: int) -> tuple[mpz, mpz]:
        """The first `count` digits of 10^log, and how many digits it has."""
        length = _floor(log) + 1
        return _floor(self.narrow.exp10(self.narrow.sub(log, self.real(length - count)))), length


def _floor(x: mpfr) -> mpz:
    mantissa, exponent = x.as_mantissa_exp()
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def _head_by_logarithm(expression: Expression, count: int, bits: int) -> tuple[str, int] | None:
    estimate = _estimate(expression)
    _require_precision(bits + estimate.power.bit_length())
    lower, upper = (_Bound(bits, estimate.power, upper=side) for side in (False, True))
    head, length = lower.head(lower.log_of(estimate, upper), count)
    if (head, length) != upper.head(upper.log_of(estimate, lower), count):
        return None
    return head.digits(), int(length)


def _head_by_doubling(expression: Expression, count: int, guard: int) -> tuple[str, int] | None:
    digits, exponent = top_digits(*expression, count + guard)
    rest = digits[count:-1]  # if these are not all 0 or all 9, an error of 2 cannot pass them
    if not rest.strip("0") or not rest.strip("9"):
        return None
    return digits[:count], int(exponent + len(digits))


def head_and_length(expression: Expression, count: int) -> tuple[str, int]:
    """The first `count` digits of the absolute value, and how many digits it has.

    Precision doubles until both are certain. If the value is a round number that never happens,
    but then the precision grows until the value is small beside it, and is computed.
    """
    expression = merged(expression)
    guard = 12
    while _dwarfs(expression, bits := _bits_in(count + guard)):
        _require_precision(bits)
        if count + guard > _MPFR_DIGITS and has_kernel():
            if not expression[1]:
                break
            found = _head_by_doubling(expression, count, guard)
        else:
            # Now the terms before the last come to less than 2^-bits of it.
            expression = merged(expression, 2 * bits + 64)
            if not _dwarfs(expression, bits):
                break
            found = _head_by_logarithm(expression, count, bits)
        if found is not None:
            return found
        guard *= 2
    digits = _all_digits(expression)
    return digits[: min(count, len(digits))], len(digits)


def is_negative(expression: Expression) -> bool:
    expression = merged(expression)
    if _dwarfs(expression, 1):
        return _estimate(expression).is_negative()
    return bool(evaluate(*expression) < 0)


def tail(expression: Expression, count: int) -> str:
    """The last `count` digits of the absolute value."""
    expression = merged(expression)
    if not _dwarfs(expression, _bits_in(count)):
        digits = _all_digits(expression)
        return digits[-min(count, len(digits)) :]
    _require_precision(_bits_in(count))
    modulus = horadam_exact(count, 1, 10, 10, 0)  # 10^count
    residue = evaluate_mod(*expression, modulus)
    if residue and is_negative(expression):
        residue = modulus - residue
    return decimal(residue, (), 1).zfill(count)
