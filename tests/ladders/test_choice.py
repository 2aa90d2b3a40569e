"""The choice of a method by its cost, and guards that price the method that is taken."""

import random
from itertools import islice

import flint
import pytest
from support import ladder_for, plain_terms, signature_with_roots, term_by_flint

import dfib
from dfib import forms
from dfib._algebra.records import Term
from dfib._arithmetic.kernel import has_kernel
from dfib._functions.stretches import Stretch
from dfib._ladders.exact_halving import Halving
from dfib._ladders.fiduccia import Climb
from dfib._ladders.stepping import Shape, Stepping
from dfib._runs import leaps, long_recurrences, strides
from dfib._runs.driver import factors_of
from dfib._system import memory
from dfib._views import ends

R = dfib.linear_recurrence
PRIME = 2**61 - 1
KINDS = ["dense", "sparse", "large", "late", "last"]


def recurrence_of(kind, order):
    rng = random.Random(f"{kind} {order}")
    small = [rng.choice([-9, -1, 1, 2, 5]) for _ in range(order)]
    zeros = min(200, order // 2)
    signature = {
        "dense": small,
        "sparse": [1, -3] + [0] * (order - 3) + [1],
        "large": [c << 70 | 1 for c in small],
        "late": [0] * zeros + [c << 58 for c in small[zeros:]],
        "last": [*small[:-1], 1 - 2**900],
    }[kind]
    return tuple(signature), tuple(rng.randint(-99, 99) for _ in range(order))


def ones_terms(order, count):
    """From d ones, and then the sum of the last d."""
    terms = [1] * order + [order]
    while len(terms) < count:
        terms.append(2 * terms[-1] - terms[-1 - order])
    return terms


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(memory, "_headrooms", lambda: [(100 << 20, "a small limit")])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [3, 16, 17, 60, 130])
def test_every_method_near_the_initial_terms(kernel, kind, order):
    recurrence = recurrence_of(kind, order)
    terms = plain_terms(*recurrence, 4 * order + 50)
    near = (order + extra for extra in (0, 1, 2, 3, 4, 17, 47, 48, 49))
    for n in *near, 2 * order - 1, 2 * order, 2 * order + 1, 3 * order - 1, 3 * order, 4 * order:
        term = Term(n, *recurrence)
        assert R(n, *recurrence) == Stepping(term).value() == Climb(term).value() == terms[n], n
        assert forms.linear_recurrence(n, *recurrence).decimal() == str(flint.fmpz(terms[n]))
        shape = Shape(term)
        assert terms[n].bit_length() <= shape.start + shape.later * shape.slope
        if has_kernel() and n > order + 2:
            ladder = Halving(term)
            assert ladder.value() == terms[n], n
            assert ladder.bits >= terms[n].bit_length()


@pytest.mark.parametrize(
    ("kind", "order", "n", "method"),
    [
        ("dense", 3, 9, "Stepping"),
        ("dense", 3, 900, "Climb"),
        ("dense", 3000, 3001, "Stepping"),
        ("dense", 3000, 4500, "Halving"),
        ("dense", 3000, 8999, "Halving"),
        ("sparse", 100, 300, "Stepping"),
        ("sparse", 10_000, 29_999, "Halving"),
        ("large", 100, 299, "Halving"),
        ("large", 3000, 3001, "Stepping"),
        ("late", 3000, 8999, "Halving"),
        ("late", 3000, 30_000, "Halving"),
    ],
)
def test_which_method_is_chosen(vector_kernel, little_memory, kind, order, n, method):
    recurrence = recurrence_of(kind, order)
    assert ladder_for(n, *recurrence) == method
    assert R(n, *recurrence) % PRIME == term_by_flint(n, *recurrence, PRIME)


def test_ten_thousand_ones_fit_at_any_index(vector_kernel, little_memory):
    ones, terms = [1] * 10_000, ones_terms(10_000, 30_001)
    for n in 10_000, 10_048, 10_049, 11_000, 20_000, 29_999, 30_000:
        assert R(n, ones, ones) == terms[n]
        assert R(n, ones, ones, mod=3**50_000) == terms[n]
        assert R(n, ones, ones, mod=3**5000) == terms[n] % 3**5000
    span = range(29_997, 30_001)
    assert list(dfib.sequence(R, span, ones, ones)) == terms[span.start :]


def test_first_digits_come_from_the_value_where_that_is_quicker(vector_kernel, monkeypatch):
    monkeypatch.setattr(ends, "without_cancellation", None)
    ones, digits = [1] * 10_000, str(flint.fmpz(ones_terms(10_000, 30_000)[-1]))
    form = forms.linear_recurrence(29_999, ones, ones)
    assert (form.leading_digits(5), form.num_digits()) == (digits[:5], len(digits))


@pytest.mark.large
def test_the_steps_that_are_given_cost_no_memory(kernel, little_memory):
    order = 200_000
    ones, terms = (1,) * order, ones_terms(order, order + 40)
    form = forms.linear_recurrence(order, ones, ones)
    assert R(order, ones, ones) == order
    assert (form.decimal(), form.leading_digits(2), form.num_digits()) == ("200000", "20", 6)
    for mod in 2**1000 + 1, 2**70_000 + 1:
        assert R(order + 9, ones, ones, mod=mod) == terms[order + 9]
    for mod, step in (None, 1), (None, 7), (2**70_000 + 1, 1):
        run = dfib.sequence(R, range(order, 10**9, step), ones, ones, mod=mod)
        assert list(islice(run, 5)) == terms[order::step][:5]


def test_a_division_of_series_that_cannot_fit_is_refused(little_memory):
    ones = [1] * 20_000
    with pytest.raises(MemoryError, match="a small limit"):
        list(dfib.sequence(R, range(50_000, 90_000), ones, ones))


def test_a_missed_root_is_dropped_before_a_near_term_is_refused(kernel, little_memory):
    signature = signature_with_roots([-(2**3000), 1], [-1, *[0] * 998, 1])
    assert R(90_000, signature, [*range(999), 0]) == 90_000 % 999


@pytest.mark.parametrize("mod", [None, 1, 2, 3, 10**9, 2**63, 30030, 998244353, 6**40])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 8, 9, 27, 64, 65])
def test_the_rule_at_a_stride(kernel, order, mod):
    """Against the characteristic polynomial of a power of the companion matrix."""
    rng = random.Random(order)
    signature = tuple(rng.randint(-9, 9) for _ in range(order))
    shift = [[int(i == j) for j in range(order)] for i in range(order - 1)]
    for step in 2, 3, 10:
        polynomial = (flint.fmpz_mat([list(signature), *shift]) ** step).charpoly()
        expected = [-int(c) for c in polynomial.coeffs()[-2::-1]]
        found = strides.strided(signature, step, mod)
        assert [c % mod if mod else c for c in found] == [c % mod if mod else c for c in expected]


@pytest.mark.parametrize("mod", [10**9, 998244353, 2**63])
def test_a_rule_is_found_only_for_a_run_that_repays_it(monkeypatch, mod):
    found, strided = [], long_recurrences.strided
    monkeypatch.setattr(long_recurrences, "strided", lambda *a: found.append(a) or strided(*a))
    recurrence = recurrence_of("dense", 2000)
    every = list(dfib.sequence(R, range(600_000), *recurrence, mod=mod))
    assert list(dfib.sequence(R, range(0, 36_000, 9), *recurrence, mod=mod)) == every[:36_000:9]
    assert not found
    run = dfib.sequence(R, range(0, 10**9, 100), *recurrence, mod=mod)
    assert list(islice(run, 6000)) == every[::100]
    assert found


def test_a_short_rule_is_strided_only_for_enough_values():
    assert factors_of(Stretch(range(0, 9000, 1000), signature=(1,) * 8), None) is None
    assert factors_of(Stretch(range(0, 16_000, 1000), signature=(1,) * 8), None)
    assert factors_of(Stretch(range(10**6, 10**6 + 18, 2), signature=(1,) * 8), None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [9, 49, 70])
def test_runs_that_start_near(kernel, kind, order):
    """They pass from batches to steps, and from exact values to residues."""
    recurrence = recurrence_of(kind, order)
    terms = plain_terms(*recurrence, 9 * order)
    for start in 0, order - 1, order, order + 1, 2 * order, 3 * order - 1, 3 * order:
        for step, length in (1, 2), (1, 3 * order), (2, 3 * order), (order, 5):
            span = range(start, start + step * length, step)
            expected = terms[start : span.stop : step]
            assert list(dfib.sequence(R, span, *recurrence)) == expected, span
            found = dfib.sequence(R, span, *recurrence, mod=7**150)
            assert list(found) == [a % 7**150 for a in expected], span


def test_a_run_goes_on_by_steps_when_a_batch_does_not_fit(monkeypatch):
    stepped = leaps.stepped

    def only_short(term, steps):
        if steps > 64:
            raise MemoryError
        return stepped(term, steps)

    monkeypatch.setattr(leaps, "stepped", only_short)
    assert list(dfib.sequence(R, range(900), [1] * 300, [1] * 300)) == ones_terms(300, 900)
