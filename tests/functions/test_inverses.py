"""From terms to a recurrence, and from a number to indices."""

import random
from itertools import count, pairwise

import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import integers

import dfib
from dfib import reference


@given(st.lists(st.integers(-2, 2), max_size=11))
def test_any_terms(terms):
    assert dfib.find_recurrence(terms) == reference.find_recurrence(terms)


@given(st.lists(st.tuples(integers, integers), max_size=5), st.lists(integers, max_size=2))
def test_terms_of_a_recurrence(pairs, before):
    signature, initial = [c for c, _ in pairs], before + [a for _, a in pairs]
    terms = [dfib.linear_recurrence(n, signature, initial) for n in range(2 * len(initial) + 2)]
    found = dfib.find_recurrence(terms)
    assert found == reference.find_recurrence(terms)
    assert dfib.linear_recurrence(40, *found) == dfib.linear_recurrence(40, signature, initial)
    assert dfib.find_recurrence(terms[: 2 * len(found.initial) + 1]) is None


def test_fractions_and_unlucky_primes():
    prime = gmpy2.next_prime(2**62)
    assert dfib.find_recurrence([2**k * 3 ** (9 - k) for k in range(10)]) is None
    assert dfib.find_recurrence([prime ** (9 - k) for k in range(10)]) is None
    assert dfib.find_recurrence([1 + prime * 2**k for k in range(10)]).signature == (3, -2)


@pytest.mark.large
def test_a_long_recurrence_and_an_endless_iterator():
    rng = random.Random(1)
    signature, terms = [rng.choice((-1, 1)) for _ in range(150)], [1] * 150
    while len(terms) < 2000:
        terms.append(sum(c * a for c, a in zip(signature, reversed(terms), strict=False)))
    assert dfib.find_recurrence(terms) == (tuple(signature), (1,) * 150)
    assert dfib.find_recurrence([*terms, 0]) is None
    with pytest.raises(ValueError, match="terms must have at most"):
        dfib.find_recurrence(count())


def test_small_numbers():
    for x in range(-3, 400):
        for at_least in False, True:
            assert dfib.fib_index(x, at_least=at_least) == reference.fib_index(x, at_least=at_least)
        assert dfib.zeckendorf(abs(x)) == reference.zeckendorf(abs(x))


@pytest.mark.parametrize("n", [93, 511, 512, 513, 1023, 5000, 300_001])
def test_around_a_fibonacci_number(kernel, n):
    x = gmpy2.fib(n)
    assert [dfib.fib_index(x + k) for k in (-1, 0, 1, 2**61 - 1)] == [None, n, None, None]
    assert [dfib.fib_index(x + k, at_least=True) for k in (-1, 0, 1)] == [n, n, n + 1]
    assert (dfib.zeckendorf(x), dfib.zeckendorf(x + 1)) == ([n], [n, 2])
    assert dfib.zeckendorf(x - 1) == list(range(n - 1, 1, -2))


@given(st.integers(1, 9000), st.integers())
def test_zeckendorf_of_long_numbers(bits, seed):
    x = random.Random(seed).getrandbits(bits)
    assert dfib.zeckendorf(x) == reference.zeckendorf(x)


def test_zeckendorf_on_the_kernel():
    x, prime = gmpy2.mpz(7) ** 100_000, 2**61 - 1
    indices = dfib.zeckendorf(x)
    assert all(high - low >= 2 for high, low in pairwise([*indices, 0]))
    assert sum(dfib.fib(k, mod=prime) for k in indices) % prime == x % prime


def test_a_whole_table_is_not_read_as_its_labels():
    frame = pytest.importorskip("pandas").DataFrame([[1, 2, 4, 8, 16, 32, 64, 128]])
    for table in frame, frame.T, frame.to_numpy():
        with pytest.raises(TypeError, match=r"terms must be .* pass one of its columns"):
            dfib.find_recurrence(table)
    with pytest.raises(TypeError, match="signature must be"):
        dfib.linear_recurrence(9, frame, range(8))
    assert dfib.find_recurrence(frame.T[0]) == ((2,), (1,))
