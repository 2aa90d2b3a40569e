"""Large indices against gmpy2, on both sides of each change of algorithm."""

import gmpy2
import pytest
from support import gibonacci_by_gmp, horadam_by_matrix, spin_by_gmp

import dfib

# From the table through every handover, by small ratios and with all low bits.
INDICES = [int(180 * 1.19**k) + low for k in range(50) for low in range(4)]
PRIME = 2**127 - 1


def test_fib_and_lucas(kernel):
    for n in [*INDICES, 2**20, 3 * 2**18, 1_000_001 * 2]:
        assert dfib.fib(n) == gmpy2.fib(n), n
        assert dfib.lucas(n) == gmpy2.lucas(n), n


@pytest.mark.large
def test_every_index_up_to_the_widest_kernel():
    fib, lucas = (gmpy2.mpz(0), gmpy2.mpz(1)), (gmpy2.mpz(2), gmpy2.mpz(1))
    for n in range(75_000):
        assert dfib.fib(n) == fib[0], n
        if n % 7 == 0:
            assert (dfib.lucas(n), dfib.fib_pair(n)) == (lucas[0], fib), n
        fib, lucas = (fib[1], fib[0] + fib[1]), (lucas[1], lucas[0] + lucas[1])


def test_both_sides_of_each_kernels_threshold(kernel):
    for bits in 50_000, 100_000, 120_000:
        for n in range(int(bits / 0.694242) - 40, int(bits / 0.694242) + 10):
            assert (dfib.fib(n), dfib.lucas(n)) == (gmpy2.fib(n), gmpy2.lucas(n)), n
            assert dfib.fib_pair(n - 1) == gmpy2.fib2(n)[::-1], n


def test_pairs_and_negative_indices(kernel):
    for n in INDICES[::3]:
        following, at = gmpy2.fib2(n + 1)
        sign = (-1) ** n
        assert dfib.fib_pair(n) == (at, following)
        assert dfib.fib_pair(-n - 1) == (sign * following, -sign * at)
        assert (dfib.fib(-n), dfib.lucas(-n)) == (-sign * at, sign * gmpy2.lucas(n))


def test_threads(vector_kernel, threads):
    for n in 3_000_001, 12_345_678:
        assert dfib.fib(n) == gmpy2.fib(n)


@pytest.mark.parametrize(
    ("g0", "g1"),
    [(16, 16), (-16, -16), (16, -16), (17, 1), (-6, -3), (10**100, -7), (-(3**4000), 5**60_000)],
    ids=range(7),
)
def test_seeds_of_every_size(kernel, g0, g1):
    for n in [0, 1, 2, 3, *INDICES[::7]]:
        assert dfib.gibonacci(n, g0, g1) == gibonacci_by_gmp(n, g0, g1), n


@pytest.mark.parametrize("seeds", [(0, 1, 1, 1), (2, -3, 5, 7), (10**100, -1, 0, 3**200)])
def test_spin(kernel, seeds):
    m = 400_001
    for n in 0, 1, 600, 9000, 123_456, m // 2, m - 9000, m - 1, m, m + 1, 3 * m:
        assert dfib.spin(m, n, seeds) == spin_by_gmp(m, n, seeds), n
        assert dfib.double_fib(m, n) == spin_by_gmp(m, n, (0, 1, 1, 1)), n


def test_sums_grow_by_their_last_cells(kernel):
    m, n, seeds = 500_000, 170_001, (2, -3, 5, 7)
    corners = [dfib.rectangle_sum(m - i, n - j, seeds) for i in (0, 1) for j in (0, 1)]
    assert corners[0] - corners[1] - corners[2] + corners[3] == spin_by_gmp(m, n, seeds)
    assert dfib.weighted_sum(m) - dfib.weighted_sum(m - 1) == m * gmpy2.fib(m)
    assert 5 * dfib.fib_convolution(m) == m * gmpy2.lucas(m) - gmpy2.fib(m)
    assert dfib.square_sum(m, seeds) % PRIME == dfib.square_sum(m, seeds, mod=PRIME)


def test_a_division_by_five_longer_than_one_run():
    m, n = 10**8, 3 * 10**7
    assert dfib.double_fib(m, n) % PRIME == dfib.double_fib(m, n, mod=PRIME)


@pytest.mark.parametrize(
    ("p", "q"),
    [(2, -1), (3, 1), (1, -2), (3, 2), (-4, 4), (5, 0), (0, -3), (1, 7), (2, 2), (-3, 3), (2, 1)],
)
def test_horadam(kernel, p, q):
    for n in 7001, 30_000, 100_002, 250_007:
        for w0, w1 in (0, 1), (2, p), (3, 6), (-(10**100), 7):
            assert dfib.horadam(n, w0, w1, p, q) == horadam_by_matrix(n, w0, w1, p, q), (n, w0)


@pytest.mark.large
def test_horadam_with_huge_parameters(kernel):
    for p, q in (3**30_000, -7), (5, 7**30_000), (2 * 3**9000, 3**18_000), (0, -(10**5000)):
        for n in [*range(9), 13, 37]:
            for w0, w1 in (0, 1), (5**50_000, -3):
                assert dfib.horadam(n, w0, w1, p, q) == horadam_by_matrix(n, w0, w1, p, q)


def test_horadam_that_stays_small_at_a_huge_index(kernel):
    n = 12 * 10**50
    assert dfib.lucas_u(n, 2, 1) == n
    assert dfib.lucas_u(-n - 1, -2, 1) == -n - 1
    assert dfib.lucas_v(n + 1, 1, 1) == 1
    assert dfib.horadam(n + 1, 7, 7, 3, 2) == 7
    assert dfib.horadam(n + 1, 7, -7, 4, -5) == -7
    assert dfib.horadam(n, 0, 0, 5, 3) == dfib.horadam(n, 9, 0, 5, 0) == 0
    assert dfib.lucas_u(n, 0, 5) == dfib.lucas_u(n, 2, 2) == dfib.lucas_u(n + 6, 3, 3) == 0
