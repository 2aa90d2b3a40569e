"""The inequalities of docs/exactness.md, on the kernel's own parameters; and the final check."""

import re
from fractions import Fraction
from math import isqrt
from pathlib import Path

import gmpy2
import pytest

import dfib
from dfib import _core
from dfib._algebra.records import Expression, Gibonacci
from dfib._arithmetic import kernel as _kernel
from dfib._views import digits

KERNEL = Path(__file__).parents[2] / "src/dfib/_arithmetic/bignum"
HEADER = (KERNEL / "bignum.h").read_text() + (KERNEL / "internal.h").read_text()
PRIMES = [int(text, 16) for text in re.findall(r"define PRIME_\d UINT64_C\((\w+)\)", HEADER)]
HALF = Fraction(1, 2) + Fraction(1, 2**40)  # a reduced value, in units of p
MPZ_BITS = 64 * (2**31 - 1)
INVERSE = Fraction(1046, 1000)
ROOT = Fraction(13, 10)  # for each of its groups


def constant(name):
    return int(re.search(rf"{name} = (\d+)", HEADER)[1])


def own_moduli():
    """The least that may take the place of the primes, and the greatest for each power of two."""
    least, bits = constant("LEAST_TWO_ADICITY"), constant("FIELD_PRODUCT_BITS")
    odd_parts = {k: min(isqrt(2 ** (bits - k)), 2 ** (43 - k)) - 1 | 1 for k in range(least, 43, 3)}
    return [2**least + 1] + [(c << k) + 1 for k, c in odd_parts.items()]


def test_the_primes():
    assert PRIMES == [11 * 2**43 + 1, 9 * 2**43 + 1]
    for p in PRIMES:
        assert gmpy2.is_prime(p)
        assert int(float(3 * 2**51 * p)) == 3 * 2**51 * p, "the offset must be a double"


def product_bound(p, a, w):
    """For mul_mod, with all sizes in units of p. The factor's quotient is rounded twice."""
    rounding = Fraction(2 ** int(w).bit_length(), 2**54)  # half a unit in its last place
    error = a * p * (w / 2**53 + rounding)
    odd_part, adicity = gmpy2.remove(p - 1, 2)
    multiple = (a * w * p + error + 1) * int(odd_part) + 3 * 2 ** (51 - adicity)
    assert multiple <= 2**53, "the multiple must be exact"
    return HALF + error


def twiddle_bound(p):
    w = Fraction(5055, 10_000)
    assert product_bound(p, w, w) <= w
    return w


@pytest.mark.parametrize("p", PRIMES + own_moduli())
def test_values_stay_in_range_through_the_transform(p):
    def times_twiddle(a):
        return product_bound(p, a, twiddle_bound(p))

    forward = HALF
    for _ in range(11 + 8):  # the levels of the columns, and of a block above its leaves
        forward += times_twiddle(forward)
    assert forward < 12 and 3 * 2**51 + 2 * forward * p < 2**53

    leaf = HALF + times_twiddle(forward) + times_twiddle(forward + times_twiddle(forward))
    pointwise = 2 * product_bound(p, leaf, leaf)
    assert leaf < Fraction(18, 10) and pointwise < Fraction(12, 10)
    assert times_twiddle(4 * pointwise) <= INVERSE  # the leaves' inverse reduces the rest

    # Two levels: the first output is reduced, or is four times an input.
    assert 2 * times_twiddle(2 * INVERSE) <= INVERSE
    # Two more on those first outputs, of which both sums are then reduced.
    assert times_twiddle(16 * INVERSE) <= INVERSE
    assert HALF + times_twiddle(INVERSE) <= INVERSE  # the truncated steps


def root_bounds(times_twiddle, values, known, is_first=True):
    """As inverse_root, on bounds. The first node at each depth has the twiddle 1."""
    half = len(values) // 2
    if half == 0:
        return values
    low, high = values[:half], values[half:]
    if known < half:
        low[known:] = [a + times_twiddle(b) for a, b in zip(low, high, strict=True)][known:]
        low = root_bounds(times_twiddle, low, known, False)
        low[:known] = [2 * a + times_twiddle(b) for a, b in zip(low, high, strict=True)][:known]
        return low + high
    low = root_bounds(times_twiddle, low, half, is_first)
    for k in range(known - half, half):
        high[k] = low[k] + times_twiddle(high[k])
        low[k] += high[k]
    high = root_bounds(times_twiddle, high, known - half, False)
    for k in range(known - half):
        low[k] += high[k]
        high[k] = low[k] if is_first else times_twiddle(low[k])
    return low + high


@pytest.mark.parametrize("p", PRIMES + own_moduli())
@pytest.mark.parametrize("count", [2, 4, 8, 16])
def test_the_root_needs_no_reductions(p, count):
    for known in range(count // 2, count + 1):
        start = [INVERSE] * known + [0] * (count - known)
        ends = root_bounds(lambda a: product_bound(p, a, twiddle_bound(p)), start, known)
        assert max(ends) <= ROOT * count


@pytest.mark.parametrize("p", PRIMES)
def test_light_sums_are_exact(p):
    load, weight = constant("LIGHT_LOAD"), constant("MODERATE_WEIGHT")
    assert load <= weight and 2 * weight * HALF * p <= 2**53
    assert load * 3 * product_bound(p, 2 * HALF, 2 * HALF) * p <= 2**53


@pytest.mark.parametrize("p", PRIMES)
def test_sums_of_products_stay_in_range(p):
    joined = product_bound(p, Fraction(2**48, p), HALF) + Fraction(2**43, p)
    total = 16 * product_bound(p, 2 * HALF, 2 * joined)
    largest = 3 * total + product_bound(p, total, twiddle_bound(p))
    assert joined < Fraction(7, 10) and largest * p / 2**24 + 1 <= 2**28


@pytest.mark.parametrize("p", PRIMES + own_moduli())
def test_two_products_of_leaves_stay_in_range(p):
    assert product_bound(p, 4 * 2 * Fraction(12, 10), twiddle_bound(p)) <= INVERSE


@pytest.mark.parametrize("p", PRIMES)
def test_a_halving_stays_in_range(p):
    """Q's leaves are reduced and N's are not. Each side of a product may be a sum of two."""
    leaf = Fraction(18, 10)
    total = 16 * product_bound(p, 2 * leaf, 2 * HALF)
    assert (3 * total + product_bound(p, total, twiddle_bound(p)) + leaf) * p <= 2**53


def test_folding_carries_once():
    weight, bits = constant("FOLD_WEIGHT"), constant("FOLD_BITS")
    for base in [2**k for k in range(31, bits + 1)] + [10**k for k in range(9, 13)]:
        digit = Fraction(base, 2) + base // 2**12
        total = (1 + weight) * digit
        assert total <= 2**52 and Fraction(base, 2) + total // base + 4 <= digit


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


@pytest.mark.parametrize(("symbol", "widths"), [(2, range(31, 44)), (10, range(9, 14))])
def test_each_radix_at_its_longest(symbol, widths):
    p0, p1 = PRIMES
    assert [width for width, _, _ in radices(symbol)] == list(widths)
    for width, limit, longest in radices(symbol):
        base = symbol**width
        digit = Fraction(base, 2) + base // 2**12
        assert longest // width + 2 <= limit
        assert 2 * (longest // width + 2) < 2048 * 2**23

        residue = (HALF + ROOT / 64) * p0
        coefficient = limit * digit**2
        assert (coefficient + residue) / p0 < p1 * (1 - product_bound(p1, 2 * residue / p1, HALF))

        t, grain = p1 * Fraction(52, 100), 1
        while grain * base < 2**41:
            grain *= 2
        assert t * (p0 >> 43) <= 2**53, "t (p0 - 1) must be exact"
        assert t * p0 / base <= 2**51 * grain, "the shifter must outweigh that over the base"
        recombined = residue + t + grain * base + base + t * p0 / base**2 + 1
        mixed = constant("MAX_WEIGHT") * digit
        if base >> constant("UNCARRIED_BITS"):
            mixed = max(mixed, constant("UNCARRIED_WEIGHT") * recombined)
        combined = 128 * (digit**2 / base + 1 + base * Fraction(51, 100))
        for total in recombined, mixed, combined:
            assert total <= 2**52
            assert Fraction(base, 2) + total // base + 4 <= digit


def test_a_wrong_result_is_caught(kernel):
    """An expression whose numerator is not a multiple of 5 makes the division go wrong."""
    with pytest.raises(ArithmeticError, match="failed its check"):
        _core.evaluate(Expression(1, (Gibonacci(10**6, 0, 5),), (), 5))


class Unsteady(int):
    """Zero when asked whether it must be added, and one when the check reduces it."""

    def __bool__(self):
        return False


def test_wrong_digits_are_caught(vector_kernel):
    assert digits.decimal(Expression(0, (Gibonacci(10**5, 0, 1),))) == dfib.fib(10**5).digits()
    with pytest.raises(ArithmeticError, match="failed its check"):
        digits.decimal(Expression(Unsteady(1), (Gibonacci(10**5, 0, 1),)))
