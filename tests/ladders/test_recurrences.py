"""Recurrences of any order, against python-flint, on each of their paths."""

import itertools
import random

import pytest
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st
from support import ladder_for, moduli, run_python, signature_with_roots, term_by_flint

import dfib
from dfib import forms, reference
from dfib._algebra.records import Term
from dfib._arithmetic.polynomials import product
from dfib._ladders.fiduccia import Climb


def random_recurrence(order, coefficient_bits, term_bits, seed=0):
    rng = random.Random(f"{order} {coefficient_bits} {term_bits} {seed}")
    signature = [rng.randint(-(2**coefficient_bits), 2**coefficient_bits) for _ in range(order)]
    initial = [rng.randint(-(2**term_bits), 2**term_bits) for _ in range(order)]
    return [*signature[:-1], signature[-1] or 1], [*initial[:-1], initial[-1] or 1]


edges = st.sampled_from([0, 1, -1, 2**63, -(2**63), 2**64 - 1, 1 - 2**64, 2**128, 1 - 2**128])
polynomials = st.lists(edges.map(mpz), min_size=1, max_size=70)


@given(polynomials, polynomials, st.integers(1, 3))
def test_products_of_polynomials(a, b, copies):
    a, b = a * copies, b + a
    count = len(a) + len(b)
    expected = [
        sum(a[k - i] * y for i, y in enumerate(b) if 0 <= k - i < len(a)) for k in range(count)
    ]
    assert product(a, b, 0, count) == expected


@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 16, 17])
@pytest.mark.parametrize(("coefficient_bits", "term_bits"), [(0, 0), (1, 200), (70, 1), (1500, 9)])
def test_light_and_heavy_weights(kernel, order, coefficient_bits, term_bits):
    signature, initial = random_recurrence(order, coefficient_bits, term_bits)
    for bits in 9000, 70_000, 250_000:
        n = bits // max(1, coefficient_bits) + order
        form = forms.linear_recurrence(n, signature, initial)
        expected = term_by_flint(n, signature, initial)
        assert (form.value(), form.decimal()) == (expected, expected.digits()), n
        if order > 2:  # where halving may have been chosen
            assert Climb(Term(n, tuple(signature), tuple(initial))).value() == expected, n


@pytest.mark.parametrize("order", [2, 3, 10])
@pytest.mark.large
def test_long_enough_to_take_the_primes_in_turn(vector_kernel, threads, order):
    recurrence = 7_000_001, (0,) * (order - 2) + (1, 1 + 2**order), range(order)
    assert ladder_for(*recurrence) == "Climb"
    form = forms.linear_recurrence(*recurrence)
    text, prime = form.decimal(), 2**127 - 1
    assert form.value() % prime == form.mod(prime)
    assert text[-40:] == form.trailing_digits(40)
    assert text.lstrip("-")[:40] == form.leading_digits(40)


@pytest.mark.parametrize("order", [49, 60, 200])
def test_long_dense_signatures(order):
    signature, initial = random_recurrence(order, 1, 5)
    for n in order, order + 49, 3 * order - 1, 3 * order, 4001:
        assert dfib.linear_recurrence(n, signature, initial) == term_by_flint(n, signature, initial)


@pytest.mark.large
def test_an_order_of_a_million():
    order = 10**6
    signature, initial = [1] + [0] * (order - 2) + [1], [1] * order
    # a(n) counts the tilings of n cells with pieces of lengths 1 and `order`.
    assert dfib.linear_recurrence(2 * order + 9, signature, initial) == 1 + order + 10 + 55
    assert dfib.linear_recurrence(2 * order + 9, signature, initial, mod=1000) == 66
    with pytest.raises(ValueError, match="signature must have at most 1,000,000"):
        dfib.linear_recurrence(5, [*signature, 1], [*initial, 1])


@given(st.sampled_from([1, 3, 4, 30, 94, 95, 96, 97, 130]), moduli, st.integers(0, 10**20))
def test_residues(order, modulus, n):
    signature, initial = random_recurrence(order, 70, 70, n)
    expected = term_by_flint(n, signature, initial, modulus) if modulus > 1 else 0
    assert dfib.linear_recurrence(n, signature, initial, mod=modulus) == expected


@pytest.mark.large
def test_residues_on_the_kernel(kernel):
    for order, modulus in (3000, 998244353), (1000, 2**64 - 1), (3, 3**45_000):
        signature, initial = random_recurrence(order, 64, 64)
        expected = term_by_flint(10**6, signature, initial, modulus)
        assert dfib.linear_recurrence(10**6, signature, initial, mod=modulus) == expected


@given(st.integers(1, 5), st.integers(-60, -1), st.sampled_from([None, 1, 77, 2**89 - 1]))
def test_backwards(order, n, mod):
    signature, initial = random_recurrence(order, 3, 9, n)
    signature[-1] = (-1) ** (n % 2) * (1 if mod is None else 2)
    expected = reference.linear_recurrence(n, signature, initial, mod=mod)
    assert dfib.linear_recurrence(n, signature, initial, mod=mod) == expected


@pytest.mark.parametrize(
    ("signature", "initial"), [((1, 2), (0, 1)), ((1, 0), (0, 1)), ((1,), (0, 1)), ((), ())]
)
def test_backwards_needs_a_rule_that_can_be_undone(signature, initial):
    for function in dfib.linear_recurrence, forms.linear_recurrence, reference.linear_recurrence:
        with pytest.raises(ValueError, match="n may be negative only if"):
            function(-1, signature, initial)


HUGE = 12 * 10**50


@pytest.mark.parametrize(
    ("roots", "formula", "n", "expected"),
    [
        ([[-5, 1], [-1, 1]], lambda n: 7, HUGE, 7),
        ([[-2, 1], [2, 1], [-1, 1]], lambda n: 2**n + (-2) ** n + 1, HUGE + 1, 1),
        ([[-2, 1]] * 2 + [[-1, 1]] * 2, lambda n: (n - HUGE) * 2**n + n, HUGE, HUGE),
        ([[-3, 1]] * 4, lambda n: (n - 10**9) * (n * n + 1) * 3**n, 10**9, 0),
        ([[-1, 1]] * 4 + [[1, 1]], lambda n: n**3 + (-1) ** n, 10**2000, 10**6000 + 1),
        ([[2, -2, 1], [-1, 1]], lambda n: dfib.lucas_u(n, 2, 2) + 5, HUGE, 5),
        (
            [[-1, -1, 1], [-1, 1, 1], [1, 1]],
            lambda n: dfib.fib(n) + dfib.fib(-n) + (-1) ** n,
            10**10,
            1,
        ),
    ],
    ids=range(7),
)
def test_what_cancels_is_not_computed(kernel, roots, formula, n, expected):
    signature = signature_with_roots(*roots)
    form = forms.linear_recurrence(n, signature, [formula(i) for i in range(len(signature))])
    digits = mpz(expected).digits()
    assert (form.value(), form.decimal(), form.num_digits()) == (expected, digits, len(digits))
    assert (form.leading_digits(4), form.trailing_digits(4)) == (digits[:4], digits[-4:])


@pytest.mark.large
def test_a_smaller_root_that_is_left(kernel):
    n, giant = 10**6, 10**5000
    for roots, formula in (
        ([[-giant, 1]], dfib.fib),
        ([[-giant, 1]] * 2, lambda i: dfib.fib(i) + (i - n and (i - n) * giant**i)),
    ):
        signature = signature_with_roots([-1, -1, 1], *roots)
        form = forms.linear_recurrence(n, signature, [formula(i) for i in range(len(signature))])
        assert (form.value(), form.decimal()) == (dfib.fib(n), forms.fib(n).decimal())


def test_small_horadam_numbers_at_huge_indices():
    assert dfib.horadam(10**12, 10**12, 2 * (10**12 - 1), 4, 4) == 0
    assert dfib.lucas_u(10**30_000, 2, 1) == 10**30_000
    assert dfib.lucas_u(HUGE, 2 * 3**9000, 2 * 3**18_000) == 0
    assert dfib.lucas_u(10, 2, -1, mod=(mpz(1) << 10**9) + 1) == 2378


@pytest.mark.large
def test_slow_growth_of_a_long_signature():
    """The partitions of n into at most 30 parts."""
    signature = signature_with_roots(*([-1] + [0] * (k - 1) + [1] for k in range(1, 31)))
    initial = [1] + [0] * (len(signature) - 1)
    for k in range(1, 31):
        for i in range(k, len(initial)):
            initial[i] += initial[i - k]
    value = dfib.linear_recurrence(10**18, signature, initial)
    assert value == term_by_flint(10**18, signature, initial)


def test_each_way_that_order_two_cancels():
    small = range(-6, 7)
    for p, q, w0, w1 in itertools.product(small, range(-9, 13), (-2, 0, 3), small):
        for n in range(30, 42, 5):
            form = forms.horadam(n, w0, w1, p, q)  # its digits are always planned in full
            assert form.decimal() == str(reference.horadam(n, w0, w1, p, q)), (n, w0, w1, p, q)


def test_order_two_needs_no_flint():
    result = run_python("""
        import sys, dfib
        print(dfib.horadam(10**50, 7, 7, 3, 2), dfib.lucas_u(3 * 10**50, 2, 4))
        print(dfib.lucas_u(10**9, 2, 1), dfib.lucas_v(10**50, 1, 1), "flint" in sys.modules)
    """)
    assert result.stdout.split() == ["7", "0", "1000000000", "-1", "False"]
