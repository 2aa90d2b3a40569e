"""Recurrences built from chosen roots, with every view, comparison and run against a plain loop."""

import operator
from decimal import Decimal
from fractions import Fraction

import gmpy2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import plain_terms, recurrences_from_roots, signature_with_roots

import dfib
from dfib import forms
from dfib._algebra import modes
from dfib._algebra.cfinite import CFinite
from dfib._algebra.records import Term
from dfib._algebra.terms import expression_of_terms
from dfib._views import ends, values

G = forms.linear_recurrence
RELATIONS = operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge


def check_views(form, value):
    digits = abs(gmpy2.mpz(value)).digits()
    assert form.num_digits() == len(digits)
    for count in 1, 5, 40:
        assert form.leading_digits(count) == digits[:count]
        assert form.trailing_digits(count) == digits[-count:]
    assert (bool(form), hash(form), form % 10**20) == (bool(value), hash(value), value % 10**20)
    for other in 0, value - 1, value, value + 1:
        assert [r(form, other) for r in RELATIONS] == [r(value, other) for r in RELATIONS]


@pytest.fixture
def as_if_huge(monkeypatch):
    """Takes the way that a huge index would, for any value of more than 300 bits."""

    def is_short(x, count, *, are_modes):
        return are_modes and values.is_within(x, 300, are_modes=True)

    monkeypatch.setattr(ends, "_is_short", is_short)


@settings(max_examples=150)
@given(recurrences_from_roots(), st.integers(900, 1100))
def test_views_by_algebra_and_balls(as_if_huge, recurrence, n):
    value = plain_terms(*recurrence, n + 1)[n]
    form = G(n, *recurrence)
    assert (form.value(), form.decimal()) == (value, gmpy2.digits(value))
    check_views(form, value)


@given(recurrences_from_roots(), recurrences_from_roots(), st.data())
def test_views_of_sums_and_quotients(as_if_huge, first, second, data):
    m, n = (data.draw(st.sampled_from([300, 301, 600, 900, 907, -1])) % 1000 for _ in range(2))
    c, k = data.draw(st.integers(-3, 3)), data.draw(st.sampled_from([1, 2, -3, 5, 10, 99]))
    a, b = plain_terms(*first, 1000)[m], plain_terms(*second, 1000)[n]
    form = (G(m, *first) * c - G(n, *second) + forms.fib(n) * (c % 2) + c) // k
    value = (a * c - b + int(dfib.fib(n)) * (c % 2) + c) // k
    assert (form.value(), form.decimal()) == (value, gmpy2.digits(value))
    check_views(form, value)


@given(recurrences_from_roots(), st.integers(20, 400))
def test_simplifying_keeps_the_value(recurrence, n):
    x = expression_of_terms(0, [Term(n, *map(tuple, recurrence))])
    assert values.value(modes.as_modes(x)) == plain_terms(*recurrence, n + 1)[n]


@given(recurrences_from_roots(), st.integers(0, 40), st.integers(1, 7))
def test_runs(recurrence, start, step):
    expected, span = plain_terms(*recurrence, 200)[start::step], range(start, 200, step)
    for mod in None, 1000, 2**64 - 1, 10**30:
        found = dfib.sequence(dfib.linear_recurrence, span, *recurrence, mod=mod)
        assert list(found) == [x % mod if mod else x for x in expected]


@pytest.mark.parametrize("n", [10**6, 10**12, 10**100])
def test_one_less_a_power_of_ten(n):
    form = G(n, (1, 100, -100), (0, 31, -99))
    assert (form.leading_digits(5), form.num_digits(), form < 0) == ("99999", n, True)
    assert form == 1 - G(n, (10,), (1,))
    assert n > 10**6 or form == form.value() == 1 - gmpy2.mpz(10) ** n


def test_round_numbers_in_disguise():
    n = 10**12
    for form in G(n, (-10,), (1,)), G(n // 2, (100,), (1,)), G(2 * n, (0, 10), (1, 0)):
        assert (form.num_digits(), form.trailing_digits(3), form > 0) == (n + 1, "000", True)
        assert (hash(form), (form - 1).leading_digits(3)) == (pow(10, n, 2**61 - 1), "999")
    assert G(n + 1, (-10,), (1,)) < 0
    assert (G(n, (10,), (7,)) // 7 + G(n // 3 + 11**9, (2,), (-1,))).num_digits() == n


def test_pell_numbers_started_far_back():
    start = [dfib.lucas_u(i, 2, -1) for i in (-2000, -1999)]
    form, same = G(10**18, (2, 1), start), forms.lucas_u(10**18 - 2000, 2, -1)
    assert (form.num_digits(), form > 0, form == same) == (same.num_digits(), True, True)


def test_a_power_that_shows_in_one_class_of_61():
    signature = signature_with_roots([-1, 1], [-(3**61), *[0] * 60, 1])
    initial = [1 + 3**i * (i % 61 == 0) for i in range(62)]
    assert dfib.linear_recurrence(10**12, signature, initial) == 1 == G(10**12, signature, initial)


@given(recurrences_from_roots(), st.integers(1, 12), st.integers(1, 24), st.data())
def test_a_residue_class_read_from_the_coefficients(recurrence, spacing, stride, data):
    signature = [x for c in recurrence[0] for x in [0] * (spacing - 1) + [c]]
    initial = [data.draw(st.integers(-1, 1)) for _ in signature]
    sequence, start = CFinite.of_recurrence(signature, initial), data.draw(st.integers(0, 23))
    start %= stride
    assert modes._residue_class(sequence, stride, start) == sequence.subsequence(stride, start)


@pytest.mark.parametrize("r", [0, 1, 249])
def test_a_polynomial_in_a_high_power_of_x(r):
    signature = signature_with_roots([-2, *[0] * 249, 1], [-1, 1])
    initial = [7 + (i % 250) * 2 ** (i // 250) for i in range(251)]
    form, same = G(10**30 + r, signature, initial), G(10**30 // 250, (2,), (r,)) + 7
    assert (form.leading_digits(20), form == same) == (same.leading_digits(20), True)


def test_what_the_algebra_settles_before_any_ball():
    n = 10**100
    # A181685, whose roots are 6 and 6 times the cube roots of unity
    form = G(n, (6, 0, 216, -1296), (0, 36, 432, 1296))
    factor = Fraction(dfib.linear_recurrence(n, (1, 0, 1, -1), (0, 6, 12, 6)))
    assert form.leading_digits(10) == G(n, (6,), (int(factor),)).leading_digits(10)
    assert not forms.lucas_u(12 * 10**20, 3, 9)
    index = 2**2048 - 1
    polynomial = signature_with_roots(*[[-1, 1]] * 30), [i**29 for i in range(30)]
    assert dfib.linear_recurrence(index, *polynomial) == index**29 == G(index, *polynomial)


def test_sums_whose_indices_crowd_each_other():
    assert sum(forms.fib(13**i // 10**i) for i in range(120)) > 0
    assert sum(forms.fib(10**15 - 2**i) for i in range(48)) < forms.fib(10**15 + 2)


@given(st.lists(st.tuples(st.integers(0, 9000), st.integers(-3000, 3000)), max_size=4))
def test_gibonaccis_whose_seeds_hide_their_size(parts):
    """F(n) written from seeds `back` steps away, less F(n) itself, leaves only the last part."""
    total = forms.fib(30_000)
    for n, back in parts:
        seeds = dfib.fib(back), dfib.fib(back + 1)
        total += forms.gibonacci(10**30 + n - back, *seeds) - forms.fib(10**30 + n)
    assert (total.value(), total.num_digits()) == (dfib.fib(30_000), 6270)


@pytest.mark.parametrize("signature", [(2, 1), (1, 1, 1), (-3, 5), (1, -2), (7,)])
def test_a_long_index_by_roots_and_by_the_ladder(signature):
    """The index a n is long where n is not, and the roots' a-th powers give the same value."""
    n, a = 2**250 + 1, 256
    terms = plain_terms(signature, range(1, len(signature) + 1), 10 * a)
    strided = dfib.find_recurrence(terms[::a])
    far, near = G(a * n, signature, terms[: len(signature)]), G(n, *strided)
    assert (far.leading_digits(60), far < 0) == (near.leading_digits(60), near < 0)
    assert far.num_digits() == near.num_digits()


def test_a_very_long_index():
    n = 10**6000
    assert forms.lucas_u(n, 3, 1).leading_digits(5) == forms.fib(2 * n).leading_digits(5)


@pytest.mark.parametrize("order", [1000, 100_000, 400_000])
def test_a_long_recurrence_is_refused_before_it_climbs(order):
    ones = (1,) * order
    with pytest.raises(OverflowError):
        dfib.linear_recurrence(10**18, ones, ones)
    with pytest.raises(ValueError, match="cannot be made certain"):
        G(10**1000, ones, ones).num_digits()


@pytest.mark.parametrize(
    "other",
    [55.0, 54.5, 55.5, -0.0, 1e300, float("inf"), -float("inf"), float("nan"), Fraction(111, 2),
     Fraction(55), Decimal("55.000"), Decimal("5.5e1"), Decimal("-1e-999999"), Decimal("1e99"),
     Decimal("Infinity"), gmpy2.mpq(109, 2), gmpy2.mpfr(55), True],
)  # fmt: skip
def test_comparisons_with_other_numbers_are_an_ints(other):
    for form in forms.fib(10), forms.fib(0), forms.fib(-2), forms.lucas_u(900, 2, -1):
        for relation in RELATIONS:
            assert relation(form, other) == relation(int(form), other)
            assert relation(other, form) == relation(other, int(form))


def test_comparisons_that_no_int_could_make():
    F, n = forms.fib, -1
    assert F(n + 1) * F(n - 1) - F(n) ** 2 == (-1) ** n
    assert F(10) == 55 + 0j != F(11) and F(79) != float(dfib.fib(79))
    assert 1e308 < Decimal("1e999999999") < F(10**100) < float("inf")
    assert G(10**9, (10,), (3,)) == Decimal("3e1000000000")
