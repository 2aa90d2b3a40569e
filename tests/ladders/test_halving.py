"""Exact values by halving the index, against python-flint and plain loops."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    ladder_for,
    plain_terms,
    recurrences_from_roots,
    signature_with_roots,
    term_by_flint,
)

import dfib
from dfib import forms
from dfib._algebra.records import Term
from dfib._ladders.exact_halving import Halving
from dfib._ladders.recurrence import Plan
from dfib._system import memory

PRIME = 2**127 - 1


def halving(n, signature, initial):
    return Halving(Term(n, tuple(signature), tuple(initial)))


@given(recurrences_from_roots(9), st.integers(0, 1500))
def test_chosen_roots(vector_kernel, recurrence, extra):
    """Ties and repeats make whole coefficients vanish, and the forecast must still be a bound."""
    signature, initial = recurrence
    if len(signature) > 2:
        n = len(signature) + 3 + extra
        ladder, expected = halving(n, *recurrence), plain_terms(signature, initial, n + 1)[n]
        assert ladder.value() == expected
        assert ladder.bits >= expected.bit_length()


@pytest.mark.parametrize("order", [3, 4, 15, 16, 17, 18, 33, 130])
@pytest.mark.parametrize(("bits", "term_bits"), [(1, 1), (1, 9000), (90, 1), (2000, 64)])
def test_each_ending_of_the_index(vector_kernel, order, bits, term_bits):
    rng = random.Random(f"{order} {bits}")
    signature = [rng.getrandbits(bits) * rng.choice([1, -1]) for _ in range(order - 1)] + [-1]
    initial = [rng.getrandbits(term_bits) - 1 for _ in range(order)]
    shift = max(order.bit_length(), 11 - bits.bit_length())
    for top in range(4, 8):
        for n in top << shift, (top + 1 << shift) - 1:
            ladder = halving(n, signature, initial)
            value = ladder.value()
            assert value % PRIME == term_by_flint(n, signature, initial, PRIME), n
            assert ladder.bits >= value.bit_length()


@pytest.mark.parametrize(
    ("n", "signature"),
    [
        (400_001, [1] * 8),
        (300_000, [1] * 17),
        (20_000, [1] * 200),
        (2_000_003, [1] + [0] * 62 + [1]),
        (9000, [10**9, -3, 5]),
    ],
    ids=range(5),
)
def test_where_it_is_chosen(vector_kernel, threads, n, signature):
    initial = range(-2, len(signature) - 2)
    assert ladder_for(n, signature, initial) == "Halving"
    form, expected = (
        forms.linear_recurrence(n, signature, initial),
        term_by_flint(n, signature, initial),
    )
    assert (form.value(), form.decimal()) == (expected, expected.digits())


@pytest.mark.large
def test_a_long_signature_needs_no_copy_of_the_result_for_each_coefficient(
    vector_kernel, monkeypatch
):
    monkeypatch.setattr(memory, "_headrooms", lambda: [(200 << 20, "a small limit")])
    recurrence = 3_000_001, [1] * 20_000, range(20_000)
    assert dfib.linear_recurrence(*recurrence) % PRIME == term_by_flint(*recurrence, PRIME)


@pytest.mark.parametrize(("order", "count"), [(10, 3), (10, 25), (60, 3), (60, 130)])
def test_runs_start_by_halving_or_from_a_power(vector_kernel, order, count):
    n, recurrence = 200_001, ([1] * order, range(order))
    found = list(dfib.sequence(dfib.linear_recurrence, range(n, n + count), *recurrence))
    assert [a % PRIME for a in found] == [
        term_by_flint(i, *recurrence, PRIME) for i in range(n, n + count)
    ]


@pytest.mark.large
def test_a_run_of_a_long_signature_is_short_or_refused(vector_kernel, monkeypatch):
    monkeypatch.setattr(memory, "_headrooms", lambda: [(200 << 20, "a small limit")])
    n, recurrence = 10**6, ([1] * 5000, range(5000))
    short, long = (
        dfib.sequence(dfib.linear_recurrence, range(n, n + count), *recurrence)
        for count in (2, 9000)
    )
    assert [a % PRIME for a in short] == [term_by_flint(i, *recurrence, PRIME) for i in (n, n + 1)]
    with pytest.raises(MemoryError, match="a small limit"):
        list(long)


def test_a_slower_way_that_fits_is_taken(vector_kernel, monkeypatch):
    recurrence = 2 * 10**7, [1] * 6, range(6)
    assert ladder_for(*recurrence) == "Halving"
    monkeypatch.setattr(memory, "_headrooms", lambda: [(55 << 20, "a small limit")])
    assert ladder_for(*recurrence) == "Climb"
    assert dfib.linear_recurrence(*recurrence) % PRIME == term_by_flint(*recurrence, PRIME)


@pytest.mark.parametrize("n", [10**7, 10**9, 10**13])
def test_a_large_root_that_is_missed_is_not_halved(vector_kernel, n):
    signature = signature_with_roots([-3, 1], [-1, *[0] * 22, 1])
    initial = [*range(23), 0]
    ladder = Plan(Term(n, tuple(signature), tuple(initial))).only_ladder()
    assert ladder is None or ladder.bits < 1000
    assert dfib.linear_recurrence(n, signature, initial) == n % 23
