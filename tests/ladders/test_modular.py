"""Residues at huge indices."""

import gmpy2
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import horadam_by_matrix, integers, moduli

import dfib
from dfib import reference

any_modulus = moduli | st.integers(1, 2**64) | st.integers(1, 2**300)
huge = st.integers(0, 10**60)


@given(huge, integers, integers, any_modulus)
def test_gibonacci(n, g0, g1, modulus):
    assert dfib.gibonacci(n, g0, g1, mod=modulus) == horadam_by_matrix(n, g0, g1, 1, -1, modulus)
    back = dfib.gibonacci(-n, g0, g1, mod=modulus), dfib.gibonacci(1 - n, g0, g1, mod=modulus)
    assert horadam_by_matrix(n, *back, 1, -1, modulus) == g0 % modulus


@given(huge, huge, any_modulus)
def test_double_fib(m, n, modulus):
    k, gap = min(m, n), abs(m - n)
    start = (horadam_by_matrix(gap + shift, 0, 1, 1, -1, modulus) for shift in (0, 2))
    assert dfib.double_fib(m, n, mod=modulus) == horadam_by_matrix(k, *start, 1, -1, modulus)


@given(huge, integers, integers, integers, integers, any_modulus)
def test_horadam(n, w0, w1, p, q, modulus):
    assert dfib.horadam(n, w0, w1, p, q, mod=modulus) == horadam_by_matrix(n, w0, w1, p, q, modulus)


@given(st.integers(-200, -1), integers, integers, integers, integers, any_modulus)
def test_horadam_backwards(n, w0, w1, p, q, modulus):
    assume(gmpy2.gcd(q, modulus) == 1)
    arguments = n, w0, w1, p, q
    assert dfib.horadam(*arguments, mod=modulus) == reference.horadam(*arguments, mod=modulus)


@pytest.mark.parametrize(("q", "mod"), [(2, None), (0, None), (6, 9), (0, 7)])
def test_horadam_backwards_needs_an_invertible_q(q, mod):
    with pytest.raises(ValueError, match="n may be negative only if q"):
        dfib.lucas_u(-1, 3, q, mod=mod)


@pytest.mark.parametrize("bits", [19_999, 25_200, 65_535, 65_536, 65_537, 200_000])
@pytest.mark.large
def test_huge_moduli(kernel, bits):
    seed = -(7**400_000)
    for modulus in 2**bits - 1, 2 ** (bits - 1), 5 * gmpy2.mpz(3) ** int(bits / 1.585):
        assert dfib.gibonacci(10**7, seed, 1, mod=modulus) == horadam_by_matrix(
            10**7, seed, 1, 1, -1, modulus
        )
        arguments = 77, 5, seed, modulus // 3, -(modulus // 7)
        assert dfib.horadam(*arguments, mod=modulus) == horadam_by_matrix(*arguments, modulus)


def test_an_index_of_a_million_bits():
    assert dfib.fib(1500 * 2**1_000_000 + 25, mod=1000) == reference.fib(25, mod=1000)


@pytest.mark.large
def test_a_table_of_residues_holds_no_big_values():
    assert dfib.table(300_000, 1, mod=97)[-1] == list(dfib.fib_pair(300_000, mod=97))


@pytest.mark.parametrize("limbs", [2, 3, 4, 5, 12, 64, 80, 81])
def test_moduli_of_each_shape(limbs):
    top, n = gmpy2.mpz(2) ** (64 * limbs), 10**18 + 9 if limbs < 64 else 77
    odd = gmpy2.next_prime(2**64) * (top // 3**41 | 1)
    shapes = top - 1, top // 16 - 1, top // 2**64 + 1, top // 2, top - 2**70, 15 * odd
    for modulus in *shapes, 10 ** (19 * limbs):
        for p, q in (
            (1, -1),
            (3, 1),
            (2, 1),
            (0, 2**200),
            (0, 5),
            (-7, 2),
            (-(2**63), 0),
            (odd, -odd),
            (top + 1, 1),
        ):
            for w0, w1 in (0, 1), (2, p), (-odd, top**2):
                expected = horadam_by_matrix(n, w0, w1, p, q, modulus)
                assert dfib.horadam(n, w0, w1, p, q, mod=modulus) == expected


@pytest.mark.parametrize("limbs", [2, 3, 5, 12, 81])
def test_an_index_that_ends_in_zeros(limbs):
    odd = gmpy2.mpz(3) ** (40 * limbs) + 2
    for modulus in odd, odd - 1, 2 ** (64 * limbs - 1):
        for p, q in (4, 1), (1, -1), (3, -5), (odd // 7, 1), (odd // 7, -odd // 11):
            for n in 0, 2, 1 << 20, 12345 << 1, 12345 << 15:
                for w0, w1 in (2, p), (0, 1):
                    expected = horadam_by_matrix(n, w0, w1, p, q, modulus)
                    assert dfib.horadam(n, w0, w1, p, q, mod=modulus) == expected


def test_lucas_and_lehmer_find_the_mersenne_primes():
    exponents = [p for p in range(3, 1300) if dfib.lucas_v(2 ** (p - 2), 4, 1, mod=2**p - 1) == 0]
    assert exponents == [3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521, 607, 1279]


@pytest.mark.parametrize("edge", [-(2**63), 1 - 2**63, 2**63 - 1, 2**63])
@pytest.mark.parametrize("mod", [None, 7, 2**100 + 1, 2**1000 + 1])
def test_coefficients_at_the_edge_of_a_word(edge, mod):
    for name, *arguments in (
        ("horadam", edge, edge, edge, edge),
        ("linear_recurrence", (edge, edge), (edge, edge)),
        ("linear_recurrence", (edge,) * 3, (edge,) * 3),
    ):
        expected = getattr(reference, name)(50, *arguments, mod=mod)
        assert getattr(dfib, name)(50, *arguments, mod=mod) == expected
