"""The inequalities of docs/exactness.md, on the kernel's own parameters; and the final check."""

import re
from fractions import Fraction
from pathlib import Path

import gmpy2
import pytest

import dfib
from dfib import _core
from dfib._arithmetic import kernel as _kernel
from dfib._views import digits

HEADER = (Path(__file__).parents[2] / "src/dfib/_arithmetic/ntt/internal.h").read_text()
PRIMES = [int(text, 16) for text in re.findall(r"define PRIME_\d UINT64_C\((\w+)\)", HEADER)]
HALF = Fraction(1, 2) + Fraction(1, 2**40)  # a reduced value, in units of p
MPZ_BITS = 64 * (2**31 - 1)


def test_the_primes():
    assert PRIMES[0] - PRIMES[1] == 2**34
    for p in PRIMES:
        assert gmpy2.is_prime(p)
        assert p < 9 * 2**46
        assert p % 2**34 == 1


@pytest.mark.parametrize("p", PRIMES)
def test_values_stay_in_range_through_the_transform(p):
    def mul_mod(a, b):
        assert a * b * p < 2**51 - 1, "the quotient must fit under the shifter"
        return HALF + a * b * p / 2**52

    def butterfly4(first, others):
        high = mul_mod(others, w)
        return first + high + mul_mod(others + high, w)

    w = mul_mod(HALF, HALF)
    forward, inverse = Fraction(208, 100), Fraction(160, 100)
    assert w <= Fraction(54, 100)

    lazy = butterfly4(forward, forward)
    assert butterfly4(HALF, lazy) <= forward

    leaf = butterfly4(HALF, forward)
    product = mul_mod(leaf, leaf)
    assert product + mul_mod(product, w) <= inverse

    difference = mul_mod(2 * inverse, w)
    assert max(2 * difference, mul_mod(4 * inverse, w), mul_mod(2 * difference, w)) <= inverse
    assert HALF + mul_mod(inverse, w) <= inverse  # the truncated steps
    assert max(4 * inverse, 2 * lazy) * p < 2**53


@pytest.mark.parametrize("p", PRIMES)
def test_sums_of_products_stay_in_range(p):
    joined = HALF + Fraction(2**73, 2**52) / p + Fraction(2**45, p)
    part = HALF + 2 * HALF * 2 * joined * p / 2**52
    largest = 16 * part + 2 * HALF
    assert joined <= Fraction(60, 100) and part <= Fraction(67, 100)
    assert largest <= Fraction(118, 10) and largest * p < 2**53
    assert largest * p / 2**26 + 1 <= 2**27


def radices(symbol):
    """Each width in use, with its limit and the longest factor that it is chosen for."""
    longest = MPZ_BITS // 2 if symbol == 2 else MPZ_BITS * 302 // 2000
    while longest > 0:
        width, limit = _kernel.radix_for(symbol, longest)
        yield width, limit, longest
        low, high = 0, longest
        while high - low > 1:
            middle = (low + high) // 2
            wider = _kernel.radix_for(symbol, middle)[0] > width
            low, high = (middle, high) if wider else (low, middle)
        longest = low


@pytest.mark.parametrize(("symbol", "widths"), [(2, range(34, 45)), (10, range(10, 14))])
def test_each_radix_at_its_longest(symbol, widths):
    p0, p1 = PRIMES
    assert [width for width, _, _ in radices(symbol)] == list(widths)
    for width, limit, longest in radices(symbol):
        base = symbol**width
        digit = Fraction(base, 2) + base // 2**12
        assert longest // width + 2 <= limit
        assert 2 * (longest // width + 2) < 2**33

        residue = (HALF + Fraction(160, 100) / 64) * p0
        coefficient = limit * digit**2
        assert (coefficient + residue) / p0 < p1 * (Fraction(1, 2) - Fraction(1, 2**22))

        recombined = residue + base + p0 * Fraction(51, 100) + p1 * Fraction(26, 100) + 2**32
        mixed = 256 * digit
        combined = 128 * (digit**2 / base + 1 + base * Fraction(51, 100))
        for total in recombined, mixed, combined:
            assert total <= 2**52
        assert Fraction(base, 2) + 2**52 // base + 4 <= digit


def test_a_wrong_result_is_caught(kernel):
    """An expression whose numerator is not a multiple of 5 makes the division go wrong."""
    with pytest.raises(ArithmeticError, match="failed its check"):
        _core.evaluate(1, [(10**6, 0, 5)], 5)


class Unsteady(int):
    """Zero when asked whether it must be added, and one when the check reduces it."""

    def __bool__(self):
        return False


def test_wrong_digits_are_caught(vector_kernel):
    assert digits.decimal(0, [(10**5, 0, 1)], 1) == dfib.fib(10**5).digits()
    with pytest.raises(ArithmeticError, match="failed its check"):
        digits.decimal(Unsteady(1), [(10**5, 0, 1)], 1)
