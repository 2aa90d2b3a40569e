"""The FFT against GMP, its margin, and each of its guards."""

import gmpy2
import pytest
from gmpy2 import mpz
from support import run_python

import dfib
from dfib._arithmetic import kernel
from dfib._arithmetic.integers import multiply_evenly

WRONG_COEFFICIENT, WRONG_DIGIT = 1, 2
PRIME = 2**127 - 1
STATE = gmpy2.random_state(3)

CALLS = {
    "fib": (dfib.fib, gmpy2.fib),
    "lucas": (lambda n: dfib.lucas(n & -4), lambda n: gmpy2.lucas(n & -4)),
    "pair": (dfib.fib_pair, lambda n: gmpy2.fib2(n + 1)[::-1]),
    "seeds": (
        lambda n: dfib.gibonacci(n, -16, 15),
        lambda n: 15 * gmpy2.fib(n) - 16 * gmpy2.fib(n - 1),
    ),
    "digits": (lambda n: dfib.forms.fib(n).decimal(), lambda n: gmpy2.fib(n).digits()),
    "power": (
        lambda n: multiply_evenly(gmpy2.fib(n), -gmpy2.lucas(n)),
        lambda n: -gmpy2.fib(2 * n),
    ),
}
each_call = pytest.mark.parametrize(("ours", "gmps"), CALLS.values(), ids=CALLS)


def doubts_in(ours, gmps, n):
    before = kernel.doubt_count()
    assert ours(n) == gmps(n)
    return kernel.doubt_count() - before


@each_call
def test_every_short_length(vector_kernel, ours, gmps):
    assert sum(doubts_in(ours, gmps, int(20_000 * 1.03**k)) for k in range(110)) == 0


@pytest.mark.large
def test_long_lengths(vector_kernel, threads):
    """These take turns, have levels over columns, and write past the caches."""
    before = kernel.doubt_count()
    for k in range(threads, 26, 3):
        n = int(4_000_000 * 1.11**k)
        assert dfib.fib(n) % PRIME == dfib.fib(n, mod=PRIME)
        assert dfib.lucas(n & -2) % PRIME == dfib.lucas(n & -2, mod=PRIME)
        assert int(dfib.forms.fib(n).decimal()[-40:]) == dfib.fib(n, mod=10**40)
    assert kernel.doubt_count() == before


@pytest.mark.parametrize("square", [False, True])
@pytest.mark.parametrize(("symbol", "width"), [(2, 43), (2, 42), (2, 40), (10, 12)])
@pytest.mark.large
def test_the_margin_at_each_limit(vector_kernel, symbol, width, square):
    bits = int((kernel.fft_limit(symbol, width, square) - 8) * width * gmpy2.log2(symbol))
    x, y = (gmpy2.mpz_urandomb(STATE, bits).bit_set(bits - 1) for _ in range(2))
    used, rounding = kernel.rounding_in(x, x if square else y, symbol)
    assert used == width and 0.05 < rounding < 0.18


@each_call
@pytest.mark.parametrize("fault", [WRONG_COEFFICIENT, WRONG_DIGIT])
def test_a_fault_sends_the_work_to_the_primes(vector_kernel, ours, gmps, fault):
    """The watch on the rounding finds the first kind, and only the final check finds the second."""
    for n in 200_003, 1_000_003:
        kernel.plant_fault(fault)
        assert doubts_in(ours, gmps, n) == 1
        assert kernel.plant_fault(0) == 0


def test_no_digit_is_written_before_the_check(vector_kernel, tmp_path):
    kernel.plant_fault(WRONG_DIGIT)
    dfib.forms.fib(7_000_001).write(tmp_path / "f.txt")
    assert (tmp_path / "f.txt").read_text().strip() == gmpy2.fib(7_000_001).digits()
    assert kernel.plant_fault(0) == 0


@pytest.mark.parametrize("name", ["fib", "lucas", "pair", "digits"])
def test_digits_that_are_too_wide(vector_kernel, name):
    kernel.widen_fft_digits(3)
    assert doubts_in(*CALLS[name], 3_000_001) == 1


def test_contrived_seeds(vector_kernel):
    """Digits that are all alike make coefficients too large to show their own rounding."""
    width = kernel.radix_for(2, 3000 * 41, True)[0]
    alike = (mpz(2) ** (3000 * width) - 1) // (2**width - 1) * (2**width // 3)
    assert kernel.rounding_in(alike, alike, 2)[1] >= 0.3125
    assert doubts_in(lambda x: multiply_evenly(x, x), lambda x: x * x, alike) == 1
    n = int(alike.bit_length() / 0.694242) | 1  # so that the seed meets a factor of its own size
    assert dfib.gibonacci(2 * n, 0, alike) == alike * gmpy2.fib(2 * n)


def test_the_handover_comes_sooner_after_a_few_calls(vector_kernel):
    """A first call would spend more on loading the kernel than it could gain."""
    n = {"avx512": 40_001, "avx2": 60_001, "neon": 150_001}[vector_kernel]
    kernel.plant_fault(WRONG_DIGIT)
    doubts = [doubts_in(dfib.fib, gmpy2.fib, n) for _ in range(30)]
    assert (doubts[0], sum(doubts)) == (0, 1)


def test_residues_keep_to_the_primes(vector_kernel):
    kernel.plant_fault(WRONG_DIGIT)
    modulus = 3**100_000 + 2
    assert dfib.fib(10**6, mod=modulus) == gmpy2.fib(10**6) % modulus
    assert kernel.plant_fault(0) == WRONG_DIGIT


@pytest.mark.parametrize(("setting", "waiting"), [("ntt", "2"), ("auto", "0")])
def test_the_setting(vector_kernel, setting, waiting):
    program = """
        import dfib, gmpy2
        from dfib._arithmetic.kernel import plant_fault
        plant_fault(2)
        assert dfib.fib(10**6) == gmpy2.fib(10**6) and dfib.forms.fib(10**6).decimal()
        print(plant_fault(0))
    """
    result = run_python(program, DFIB_TRANSFORM=setting, DFIB_KERNEL=vector_kernel)
    assert result.stdout.strip() == waiting


def test_a_bad_setting():
    result = run_python("import dfib; dfib.fib(10)", DFIB_TRANSFORM="fast")
    assert "DFIB_TRANSFORM must be auto or ntt, not 'fast'" in result.stderr
