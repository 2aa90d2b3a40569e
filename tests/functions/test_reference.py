"""Every function against `dfib.reference`, exactly and modulo a number."""

from itertools import product

import pytest
from gmpy2 import mpz
from hypothesis import given
from hypothesis import strategies as st
from support import integers, moduli, seeds

import dfib
from dfib import forms, reference

SEEDS = [(0, 1, 1, 1), (2, 3, 5, 7), (-4, 0, 9, -1), (0, 0, 0, 0), (10**100, -3, 7**118, -(3**210))]
PAIRS = [(0, 1), (2, 1), (0, 0), (-6, -3), (10**100, -(7**118))]
SMALL = range(13)

EXHAUSTIVE = {
    "fib": [(n,) for n in range(-400, 800)],
    "lucas": [(n,) for n in range(-400, 800)],
    "fib_pair": [(n,) for n in range(-400, 400)],
    "gibonacci": [(n, *pair) for n in range(-200, 200) for pair in PAIRS],
    "double_fib": list(product(range(30), repeat=2)),
    "double_fib_ab": [(m, n, *pair) for m, n, pair in product(SMALL, SMALL, PAIRS)],
    "spin": list(product(SMALL, SMALL, SEEDS)),
    "hosoya": [(m, n) for m in range(30) for n in range(m + 1)],
    "weighted_sum": [(n, *pair) for n in range(40) for pair in PAIRS],
    "fib_convolution": [(n,) for n in range(100)],
    "triangle_sum": list(product(SMALL, SEEDS)),
    "square_sum": list(product(SMALL, SEEDS)),
    "rectangle_sum": list(product(SMALL, SMALL, SEEDS)),
    "table": list(product(range(6), range(6), SEEDS)),
    "horadam": list(product(range(15), [0, 3], [0, -2], range(-3, 4), range(-3, 4))),
    "linear_recurrence": [
        (n, signature, (3, -1, 0, 2)[: len(signature) + extra])
        for order in range(4)
        for signature in product(range(-1, 3), repeat=order)
        for n, extra in product(range(14), range(2))
    ],
    "lucas_u": list(product(range(-9, 10), range(-4, 5), [-1, 1])),
    "lucas_v": list(product(range(-9, 10), range(-4, 5), [-1, 1])),
}

signed, long, short = st.integers(-3000, 3000), st.integers(0, 3000), st.integers(0, 60)
RANDOM = {
    "fib": st.tuples(signed),
    "lucas": st.tuples(signed),
    "fib_pair": st.tuples(signed),
    "gibonacci": st.tuples(signed, integers, integers),
    "double_fib": st.tuples(long, long),
    "double_fib_ab": st.tuples(long, long, integers, integers),
    "spin": st.tuples(long, long, seeds),
    "hosoya": st.tuples(long, long).map(lambda pair: (max(pair), min(pair))),
    "weighted_sum": st.tuples(long, integers, integers),
    "fib_convolution": st.tuples(long),
    "triangle_sum": st.tuples(short, seeds),
    "square_sum": st.tuples(short, seeds),
    "rectangle_sum": st.tuples(long, st.integers(0, 5), seeds) | st.tuples(short, short, seeds),
    "table": st.tuples(short, short, seeds),
    "horadam": st.tuples(st.integers(0, 300), integers, integers, integers, integers),
    "linear_recurrence": st.tuples(
        st.integers(0, 300), st.lists(integers, max_size=6), st.lists(integers, min_size=6)
    ),
    "lucas_u": st.tuples(st.integers(0, 300), integers, integers),
    "lucas_v": st.tuples(st.integers(0, 300), integers, integers),
}


def leaves(result):
    if isinstance(result, (list, tuple)):
        return [leaf for part in result for leaf in leaves(part)]
    return [result]


def check(name, arguments, modulus, **keywords):
    expected = getattr(reference, name)(*arguments, **keywords)
    for mod in None, modulus:
        result = getattr(dfib, name)(*arguments, **keywords, mod=mod)
        assert result == getattr(reference, name)(*arguments, **keywords, mod=mod), (arguments, mod)
        assert all(type(leaf) is mpz for leaf in leaves(result))
    if name in forms.__all__:
        form = getattr(forms, name)(*arguments, **keywords)
        assert (form.value(), form.mod(modulus)) == (expected, expected % modulus)


def test_every_function_is_covered():
    elsewhere = {"double_recurrence", "pisano_period", "recurrence_period", "entry_point"}
    elsewhere |= {"find_recurrence", "fib_index", "zeckendorf"}
    assert set(EXHAUSTIVE) == set(RANDOM) == set(reference.__all__) - elsewhere
    assert set(reference.__all__) < set(dfib.__all__)


@pytest.mark.parametrize("name", EXHAUSTIVE)
def test_small_indices(name):
    for arguments in EXHAUSTIVE[name]:
        check(name, arguments, 50)


@pytest.mark.parametrize("name", RANDOM)
@given(data=st.data(), modulus=moduli | st.integers(1, 2**70))
@pytest.mark.large
def test_larger_indices(name, data, modulus):
    check(name, data.draw(RANDOM[name]), modulus)


@given(short, seeds, moduli)
def test_every_triangle(n, seeds, modulus):
    for upper, diagonal in product([False, True], repeat=2):
        check("triangle_sum", (n, seeds), modulus, upper=upper, diagonal=diagonal)


ALONG_M = (lambda i: i**3 - 2, lambda i: 5 - 7 * i * i)
ALONG_N = (lambda j: 7 * j * j - 2, lambda j: -(2**j))


def test_double_recurrence():
    for m, n in product(SMALL, repeat=2):
        check("double_recurrence", (m, n), 25, along_m=ALONG_M, along_n=ALONG_N)


def test_double_recurrence_reads_few_boundary_values():
    calls = []

    def counted(shift):
        return lambda i: calls.append(i) or dfib.fib(i + shift, mod=1000)

    pair = (counted(0), counted(1))
    value = dfib.double_recurrence(10**40, 10**30, along_m=pair, along_n=pair, mod=1000)
    assert value == dfib.double_fib(10**40, 10**30, mod=1000)
    assert len(calls) <= 10
    assert {type(i) for i in calls} == {int}


@pytest.mark.parametrize("module", [dfib, reference])
@pytest.mark.parametrize(("i", "j"), list(product([0, 1], repeat=2)))
def test_double_recurrence_names_the_corner_that_disagrees(module, i, j):
    along_m = list(ALONG_M)
    along_m[j] = lambda k: ALONG_M[j](k) + (k == i)
    with pytest.raises(ValueError, match=rf"H\({i}, {j}\)"):
        module.double_recurrence(9, 9, along_m=along_m, along_n=ALONG_N)
