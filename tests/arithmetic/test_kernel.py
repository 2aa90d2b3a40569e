"""The transform against GMP, on every kernel and on 1, 2 and 5 threads."""

import gmpy2
import pytest
from gmpy2 import mpz

import dfib
from dfib._arithmetic.integers import divide, multiply, power, transform_product
from dfib._arithmetic.kernel import heaviest_load, radix_for

STATE = gmpy2.random_state(2)


def random_bits(bits):
    return gmpy2.mpz_urandomb(STATE, bits - 1) + (mpz(1) << bits - 1)


def extreme(symbol, width, digits):
    """Every signed digit as large as it can be: B/2 - 1. All ones is mostly zeros in them."""
    base = mpz(symbol) ** width
    return (base**digits - 1) // (base - 1) * (base // 2 - 1)


def check(x, y):
    assert transform_product(x, y) == x * y
    assert transform_product(x, x) == x * x


def test_every_small_size(vector_kernel):
    for bits in range(1, 6000, 11):
        check(random_bits(bits), -random_bits(bits // 2 + 1))
    check(mpz(0), random_bits(100))


@pytest.mark.large
def test_every_number_of_rows(vector_kernel, threads):
    for rows in range(1, 131):
        bits = 64 * rows * radix_for(2, 64 * 44 * rows)[0]
        for offset in -50, 0, 50:
            check(random_bits(bits + offset), random_bits(bits - 50))


@pytest.mark.large
def test_each_way_that_the_last_group_of_rows_ends(vector_kernel):
    for rows in range(129, 257, 5):  # of 8192 digits, in groups of 16
        x = random_bits(4096 * rows * radix_for(2, 4096 * 38 * rows)[0] - 500)
        assert transform_product(x, x) % (2**127 - 1) == pow(x, 2, 2**127 - 1)


@pytest.mark.parametrize("power", range(13, 20))
@pytest.mark.large
def test_both_sides_of_each_transform_length(vector_kernel, threads, power):
    width = radix_for(2, 40 << power - 1)[0]
    for digits in range(2**power - 2, 2**power + 2):
        x, y = extreme(2, width, digits // 2), random_bits(width * (digits - digits // 2) - 1)
        assert transform_product(x, y) == x * y


@pytest.mark.parametrize(("symbol", "width"), [(2, 41), (2, 40), (10, 12)])
def test_a_radix_chosen_for_even_digits(vector_kernel, symbol, width):
    """A seed of the largest digits overflows it, and so the work must start again in another."""
    limit = dict(radix_for(symbol, 2**k) for k in range(30))[width]
    for digits in limit + 9, limit * 19 // 10, limit * 26 // 10:
        assert radix_for(symbol, digits * width, True)[0] == width
        assert radix_for(symbol, digits * width)[0] == width - 1
        n = int(digits * width * gmpy2.log2(symbol) / 0.6943)
        seed = extreme(symbol, width, digits)
        for form, expected in [
            (dfib.forms.fib(2 * n + 1), gmpy2.fib(2 * n + 1)),
            (dfib.forms.lucas(2 * n), gmpy2.lucas(2 * n)),
            (dfib.forms.gibonacci(n, 0, seed), seed * gmpy2.fib(n)),
        ]:
            assert (form.value() if symbol == 2 else mpz(form.decimal())) == expected


def test_unbalanced_sizes(vector_kernel, threads):
    long = random_bits(2_000_000)
    for bits in 1, 64, 1000, 20_000, 700_000:
        short = -random_bits(bits)
        assert transform_product(long, short) == transform_product(short, long) == long * short


@pytest.mark.large
def test_all_ones_and_long_runs(vector_kernel, threads):
    for bits in 64, 4096, 100_000, 1_000_000, 3_000_001:
        ones = (mpz(1) << bits) - 1
        check(ones, ones - 2)
        check(gmpy2.mpz_rrandomb(STATE, bits), ones + 2)


@pytest.mark.parametrize(
    "width",
    [
        *range(43, 39, -1),
        *(pytest.param(width, marks=pytest.mark.large) for width in (39, 38)),
        *(pytest.param(width, marks=pytest.mark.slow) for width in (37, 36, 35)),
    ],
)
def test_the_coefficient_bound_in_binary(vector_kernel, threads, width):
    limit = next(n for w, n in (radix_for(2, 2**k) for k in range(40)) if w == width)
    for digits in limit - 5, limit + 1:  # the longest in this radix, and the first in the next
        x = extreme(2, width, digits)
        assert (radix_for(2, x.bit_length())[0] == width) == (digits < limit)
        square = x * x
        assert (transform_product(x, x), transform_product(x, -x)) == (square, -square)


@pytest.mark.parametrize("length", [1, 10_000])
def test_the_coefficient_bound_in_decimal(vector_kernel, threads, length):
    width, limit = radix_for(10, length)
    x = extreme(10, width, limit - 5)
    assert transform_product(x, x, 10) == (x * x).digits()


@pytest.mark.large
def test_all_nines(vector_kernel, threads):
    for length in [*range(1, 60), 1000, 53_248, 200_000, 1_000_000]:
        nines = mpz(10) ** length - 1
        square = "9" * (length - 1) + "8" + "0" * (length - 1) + "1"
        assert transform_product(nines, nines, 10) == square
        assert transform_product(-nines, nines + 2, 10) == "9" * (2 * length)


@pytest.mark.large
def test_the_checked_product(kernel):
    for x_bits, y_bits in (1, 1), (24_000, 24_000), (26_000, 26_000), (100, 70_000_000):
        x, y = random_bits(x_bits), -random_bits(y_bits)
        assert multiply(x, y) == x * y


def test_quotients(kernel):
    for x_bits, y_bits in (
        (9, 70),
        (200, 70),
        (140_000, 70_000),
        (400_000, 70_000),
        (400_000, 300_000),
    ):
        x, y = random_bits(x_bits), random_bits(y_bits)
        for dividend in x, -x, x - x % y, x - x % y - 1:
            assert divide(dividend, y) == divmod(dividend, y)


def test_powers():
    for base in range(-3, 4):
        for exponent in 0, 1, 2, 3, 100_001:
            assert power(base, exponent) == mpz(base) ** exponent


@pytest.mark.parametrize("bits", [10**6, 2**33, 2**35, 2**36, 2**37])
def test_the_heaviest_load_has_a_radix(bits):
    load = heaviest_load(bits)
    for symbol, symbols in (2, bits), (10, bits * 30103 // 100000):
        length = (symbols // 2 + 256) * load
        width, limit = radix_for(symbol, length)
        assert length // width < limit
    assert (load < 16) == (bits >= 2**35)
