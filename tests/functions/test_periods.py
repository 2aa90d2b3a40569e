"""Periods and entry points, and the factoring that they need."""

import sys

import flint
import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from published import OEIS
from support import horadam_by_matrix

import dfib
from dfib import reference
from dfib._algebra import factoring
from dfib._algebra.factoring import Factoriser


def primes_of(n):
    return [int(p) for p, _ in flint.fmpz(int(n)).factor()]


def test_small_pisano_periods():
    assert [dfib.pisano_period(m) for m in range(1, 17)] == OEIS["A001175"][1]
    for m in [*range(1, 1200), 1031**2, 2**17, 5**7]:
        assert dfib.pisano_period(m) == reference.pisano_period(m), m
        assert dfib.entry_point(m) == reference.entry_point(m), m


HARD_MODULI = [
    2**64 - 1,
    2**64 - 59,  # prime
    4294967291 * 4294967279,
    4294967291**2,
    2642245**3,
    3825123056546413051,  # a strong pseudoprime to the first nine prime bases
    2**127 - 1,
    10**200,
    2**255 - 19,
    1033**205,
    (10**24 + 7) * (10**25 + 13),
    (2**61 - 1) ** 2 * (2**89 - 1) ** 2,
    (2**61 - 1) ** 3,
]


@pytest.mark.parametrize("m", HARD_MODULI, ids=range(len(HARD_MODULI)))
@pytest.mark.large
def test_large_pisano_periods_are_least(m):
    def is_period(length):
        return [horadam_by_matrix(length, *seeds, 1, -1, m) for seeds in ((0, 1), (1, 1))] == [0, 1]

    period = dfib.pisano_period(m)
    assert is_period(period)
    assert not any(is_period(period // p) for p in primes_of(period))


@given(st.lists(st.integers(2, 2**32), min_size=1, max_size=3))
def test_factoring(starts):
    primes = sorted(map(gmpy2.next_prime, starts))
    product = gmpy2.mpz(1)
    for p in primes:
        product *= p
    assert sorted(Factoriser("n").factor(product).elements()) == primes


@pytest.mark.large
def test_moduli_that_need_more_than_trial_division():
    assert dfib.pisano_period(200000000000950000000000777) == 6666666666698666666666692
    assert (dfib.pisano_period(dfib.fib(158)), dfib.entry_point(dfib.fib(158))) == (316, 158)
    assert dfib.entry_point(2**607 - 1) == 2**607


@pytest.mark.large
def test_what_cannot_be_factored_is_refused(monkeypatch):
    monkeypatch.setattr(factoring, "_SEARCH_SECONDS", 0.5)
    for m in (2**127 - 1) * (2**521 - 1), 2**9689 - 1, 3**10**6:
        with pytest.raises(ValueError, match="factor"):
            dfib.pisano_period(m)
    with pytest.raises(ValueError, match="cannot factor"):
        dfib.recurrence_period(10**9 + 7, (1,) * 50 + (3,), (0,) * 50 + (1,))
    with pytest.raises(ValueError, match="the order times the bits"):
        dfib.recurrence_period(7, (1,) * 10**5, (1,) * 10**5)
    monkeypatch.setattr(sys, "executable", "")
    with pytest.raises(ValueError, match="cannot factor"):
        dfib.pisano_period((10**24 + 7) * (10**25 + 13))


@given(st.lists(st.integers(-6, 6), max_size=3), st.data())
def test_recurrence_periods(signature, data):
    terms = st.lists(st.integers(-12, 12), min_size=len(signature), max_size=len(signature) + 3)
    for m in 1, 2, 8, 9, 12, 13, 25, 27:
        initial = data.draw(terms)
        found = dfib.recurrence_period(m, signature, initial)
        assert found == reference.recurrence_period(m, signature, initial)


def test_long_recurrence_periods():
    for m in 10**300, 2**64 - 59, 200000000000950000000000777:
        assert dfib.recurrence_period(m, (1, 1), (0, 1)) == (0, dfib.pisano_period(m))
    shift_register = (1,) + (0,) * 125 + (1,)  # a primitive trinomial
    assert dfib.recurrence_period(2, shift_register, (1,) * 127) == (0, 2**127 - 1)
    assert dfib.recurrence_period(10**50, (2,), (1,)) == (50, 4 * 5**49)


def test_flint_tests_no_long_modulus_for_primality(monkeypatch):
    """That test cannot be interrupted, and an even modulus ends it at once."""
    p, moduli, ring = 2**61 - 1, [], flint.fmpz_mod_poly_ctx
    monkeypatch.setattr(flint, "fmpz_mod_poly_ctx", lambda m: moduli.append(m) or ring(m))
    order = (p - 1) // 9  # of 3 modulo p, and 3^order - 1 has p only once
    assert pow(3, order, p) == 1 != pow(3, order, p * p)
    assert all(pow(3, order // q, p) != 1 for q in primes_of(order))
    assert dfib.recurrence_period(p**70, (3,), (1,)) == (0, order * p**69)
    assert {m for m in moduli if m % 2} == {p}
