"""Long recurrences on the kernel's polynomials, against plain loops and python-flint."""

import random
from itertools import islice

import flint
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ladder_for, moduli, plain_terms, signature_with_roots, term_by_flint

import dfib
from dfib import arrays, forms, reference
from dfib._algebra.records import Term
from dfib._arithmetic import kernel as _kernel
from dfib._ladders.fiduccia import Climb

R = dfib.linear_recurrence
MODULI = [1, 2, 998244353, 10**9, 2**38 - 1, 2**41, 2**43 - 1, 2**43, 2**64 - 1, 2**64 + 13]


def random_recurrence(order, low, high, seed=0):
    rng = random.Random(order + seed)
    signature, initial = ([rng.randint(low, high) for _ in range(order)] for _ in range(2))
    return [*signature[:-1], signature[-1] or 1], initial


def residues(signature, initial, count, mod):
    terms, lags = [a % mod for a in initial], [(i, c) for i, c in enumerate(signature, 1) if c]
    while len(terms) < count:
        terms.append(sum(c * terms[-lag] for lag, c in lags) % mod)
    return terms


@pytest.mark.parametrize("order", [3, 9, 10, 66, 67, 94, 95, 128, 191, 257])
def test_one_residue(kernel, order):
    for mod in MODULI:
        for recurrence in random_recurrence(order, 0, mod), ([mod // 2] * order,) * 2:
            for n in order, 2 * order + 1, 10**7 + order:
                expected = term_by_flint(n, *recurrence, mod) if mod > 1 else 0
                assert R(n, *recurrence, mod=mod) == expected, (mod, n)


@pytest.mark.parametrize("mod", [12289, 998244353, 3 * 2**41 + 1, 4097, 2**32 + 1, 12289 * 40961])
@pytest.mark.parametrize("order", [100, 1500, 8190, 8192])
def test_a_modulus_with_roots_of_unity_of_its_own(vector_kernel, mod, order):
    """The last three have that form and are not prime. 12289 has too few roots for order 8192."""
    recurrence, n = random_recurrence(order, 0, mod), 10**6 // order * 1001
    expected = [term_by_flint(i, *recurrence, mod) for i in (n, n + 1)]
    assert R(n, *recurrence, mod=mod) == expected[0]
    assert list(dfib.sequence(R, range(n, n + order), *recurrence, mod=mod))[:2] == expected


@pytest.mark.large
@pytest.mark.parametrize("mod", [998244353, 2**39 - 7, 2**64 - 59])
def test_one_residue_at_a_large_order(kernel, threads, mod):
    recurrence = random_recurrence(20_000, 0, mod)
    assert R(700_001, *recurrence, mod=mod) == term_by_flint(700_001, *recurrence, mod)


@pytest.mark.parametrize(
    ("order", "bound"), [(17, 1), (17, 470), (17, 471), (18, 9), (40, 10**6), (65, 9), (200, 1)]
)
@pytest.mark.large
def test_exact_values_in_slots(kernel, order, bound):
    n = 12_000_000 // (order * order * bound.bit_length()) + 40 * order
    for signature, initial in random_recurrence(order, -bound, bound), ([bound] * order,) * 2:
        for index in n, n + 1:
            value = term_by_flint(index, signature, initial)
            assert Climb(Term(index, tuple(signature), tuple(initial))).value() == value
            assert R(index, signature, initial) == value
        assert forms.linear_recurrence(n + 1, signature, initial).decimal() == str(value)


def test_slots_on_each_thread_count(vector_kernel, threads):
    """These roots have nearly one size, so halving would be slower."""
    recurrence = 10**6, [0] * 28 + [1, 7], range(30)
    assert ladder_for(*recurrence) == "Climb"
    value = term_by_flint(*recurrence)
    assert (R(*recurrence), forms.linear_recurrence(*recurrence).decimal()) == (value, str(value))


@given(
    st.sampled_from([9, 30, 70, 130]),
    st.sampled_from([1, -1, 2, 0]),
    st.integers(0, 2),
    st.builds(
        range,
        st.integers(-300, 3000),
        st.integers(-300, 3000),
        st.sampled_from([1, -1, 2, -3, 9, -10, 70, 140, 400]),
    ),
    st.none() | moduli,
)
def test_runs(order, last, extra, span, mod):
    signature, initial = random_recurrence(order, -1, 1)
    signature[-1], initial = last, initial + [5] * extra
    found = dfib.sequence(R, span, signature, initial, mod=mod, offset=-7)
    for place, n in enumerate(span):
        if place < 3 or place % 37 == 0 or n < -7 <= n - span.step:
            try:
                expected = R(n, signature, initial, mod=mod, offset=-7)
            except ValueError:
                with pytest.raises(ValueError, match="below the offset"):
                    next(found)
                return
            assert next(found) == expected
        else:
            next(found)
    assert next(found, None) is None


@pytest.mark.parametrize("mod", [None, 10**9, 998244353, 2**64 - 1, 6**40])
@pytest.mark.parametrize("step", [1, 7, 9, 66, 150])
def test_every_term_of_a_strided_run(kernel, mod, step):
    recurrence, span = random_recurrence(66, -1, 1), range(600, 600 + 140 * step, step)
    terms = residues(*recurrence, span.stop, mod) if mod else plain_terms(*recurrence, span.stop)
    assert list(dfib.sequence(R, span, *recurrence, mod=mod)) == terms[span.start :: step]


def test_a_run_far_out_holds_no_threads_or_scratch(vector_kernel):
    recurrence, span = random_recurrence(5000, 0, 10**9), range(10**18, 10**19)
    found = dfib.sequence(R, span, *recurrence, mod=10**9)
    values = list(islice(found, 12_000))
    assert _kernel.live_blocks() == 0
    for place in 0, 4999, 5000, 11_999:
        assert values[place] == R(span[place], *recurrence, mod=10**9)


def test_an_exact_run_whose_large_root_is_missed():
    signature = signature_with_roots([-2, 1], [-1, *[0] * 10, 1])
    initial, span = [*range(11), 0], range(10**18, 10**18 + 30)
    assert list(dfib.sequence(R, span, signature, initial)) == [n % 11 for n in span]


@given(st.sampled_from([2, 3, 7, 998244353, 2**64 - 59, 2**89 - 1]), st.data())
def test_guessing_modulo_a_prime(prime, data):
    terms = data.draw(st.lists(st.sampled_from([0, 0, 1, -1, 2]), max_size=12))
    terms += terms[data.draw(st.integers(0, 12)) :] * 3
    assert dfib.find_recurrence(terms, mod=prime) == reference.find_recurrence(terms, mod=prime)


@pytest.mark.parametrize("prime", [2, 3, 998244353, 2**61 - 1, 2**64 - 59, 2**89 - 1])
@pytest.mark.parametrize("order", [31, 32, 300])
def test_guessing_long_recurrences(kernel, prime, order):
    for zeros, spare in (0, 2), (order // 2, 3 * order):
        signature, initial = random_recurrence(order, 0, prime - 1)
        terms = residues(signature, [0] * zeros + initial[zeros:], 2 * order + spare, prime)
        found = dfib.find_recurrence(terms, mod=prime)
        shortest = flint.fmpz_mod_poly_ctx(prime).minpoly(terms)
        assert len(found.initial) == shortest.degree()
        assert residues(*found, len(terms), prime) == terms


@pytest.mark.parametrize("prime", [2, 998244353, 2**89 - 1])
@pytest.mark.parametrize("changed", [3, 700, 4099, 4100, 4101, 8999, None])
def test_a_rule_for_the_first_terms_is_kept_only_if_it_holds_for_all(prime, changed):
    terms = residues(*random_recurrence(4, 1, prime - 1), 9000, prime)
    if changed is not None:
        terms[changed] = (terms[changed] + 1) % prime
    found = dfib.find_recurrence(terms, mod=prime)
    if changed == 8999:  # too late for any rule to be confirmed
        assert found is None
        return
    ring = flint.fmpz_mod_poly_ctx(prime)
    rule = ring([1] + [-int(c) for c in found.signature])
    assert ring(terms).mul_low(rule, 9000).degree() < len(found.initial)
    assert len(found.initial) == ring.minpoly(terms).degree()


def test_guessing_a_long_recurrence_over_the_integers():
    period = random_recurrence(3001, -9, 9)[1]
    assert dfib.find_recurrence(period * 3) == ((0,) * 3000 + (1,), tuple(period))
    assert dfib.find_recurrence(period) is None


@pytest.mark.parametrize("mod", [1, 0, 10, 2**9000 - 1, 2**9689 - 1])
def test_guessing_needs_a_prime(mod):
    with pytest.raises(ValueError, match="mod must be"):
        dfib.find_recurrence([1] * 9, mod=mod)


def test_a_long_rule_is_shortened_or_left_alone():
    signature = signature_with_roots([-1, 1], [*random_recurrence(9000, 1, 5)[0], 1])
    assert R(10**30, signature, [7] * 9001) == 7
    with pytest.raises(OverflowError):
        R(10**30, *random_recurrence(9000, 1, 5))


@pytest.mark.parametrize("order", [0, 1, 2, 3, 4, 16, 17])
def test_arrays(kernel, order):
    rng = random.Random(order)
    for extra, offset, top in (0, 0, 48), (2, 5, 64), (0, -(2**40), 20):
        signature = [rng.choice([0, 1, -1, 2**47, -(10**30)]) for _ in range(order)]
        initial = [rng.getrandbits(rng.choice([3, 64, 90])) for _ in range(order + extra)]
        mod = [1, 2**top - 1] + [rng.randrange(1, 2**top) for _ in range(68)]
        n = [offset + rng.getrandbits(rng.choice([2, 5, 62])) for _ in mod]
        expected = [
            R(i, signature, initial, mod=m, offset=offset) for i, m in zip(n, mod, strict=True)
        ]
        found = arrays.linear_recurrence(n, signature, initial, mod=mod, offset=offset)
        assert (found.dtype, found.tolist()) == (np.uint64, expected)


def test_arrays_of_indices_that_lanes_cannot_take():
    perrin = (0, 1, 1), (3, 0, 2)
    for n in [-5, 5], [10**30, 1], np.array([2**64 - 1], np.uint64), np.array([-128], np.int8):
        expected = [R(int(i), *perrin, mod=1000, offset=-3) for i in n]
        assert arrays.linear_recurrence(n, *perrin, mod=1000, offset=-3).tolist() == expected


def test_perrin_pseudoprimes_and_entry_points():
    n = np.arange(271_000, 272_000)
    passing = n[arrays.linear_recurrence(n, (0, 1, 1), (3, 0, 2), mod=n) == 0]
    assert [k for k in passing.tolist() if not flint.fmpz(k).is_prime()] == [521**2]
    assert arrays.entry_point([[1, 2], [10, 11]]).tolist() == [[1, 3], [15, 10]]


@pytest.mark.large
@pytest.mark.parametrize("order", [4, 5, 10, 16])
def test_centred_powers(vector_kernel, order):
    """A last coefficient of 1 or -1, and a result of over 2^20 bits, let the weights be lighter."""
    signature, initial = random_recurrence(order, 0, 2)
    for last, n in (1, 1_100_000), (-1, 1_100_001):
        recurrence = [2, *signature[1:-1], last], initial
        value = Climb(Term(n, *map(tuple, recurrence))).value()
        assert value % (2**127 - 1) == R(n, *recurrence, mod=2**127 - 1)
