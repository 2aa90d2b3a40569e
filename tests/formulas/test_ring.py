"""The values of formulas, against the laws of a field and against long integers."""

from math import isqrt
from random import Random

import pytest
from gmpy2 import mpq

from dfib._algebra import work
from dfib._arithmetic.flint_access import using_flint
from dfib._formulas.ring import MOST_ROOTS, Ring, floor, is_number, sign
from dfib._grammar.literals import NumberError

SCALE = 10**400
LETTERS = {
    "real": lambda t, sqrt: [sqrt(2), sqrt(3), sqrt(10)],
    "complex": lambda t, sqrt: [sqrt(-1), sqrt(-6), sqrt(5)],
    "parameter": lambda t, sqrt: [t, t * t, 1 / (t + 1)],
    "mixed": lambda t, sqrt: [t, sqrt(t * t + 4)],
}


@pytest.fixture
def ring():
    with using_flint(), work.limited():
        yield Ring(["t"])


@pytest.fixture
def t(ring):
    return ring.parameter("t")


@pytest.fixture
def sqrt(ring):
    return lambda x: ring.square_root(x * mpq(1))


def fraction(random):
    return mpq(random.randint(-5, 5), random.randint(1, 3))


def is_same(x, y):
    return type(x) is type(y) and x == y and hash(x) == hash(y) and str(x) == str(y)


@pytest.mark.parametrize("kind", LETTERS)
def test_values_form_a_field_in_which_each_has_one_form(t, sqrt, kind):
    random, letters = Random(1), LETTERS[kind](t, sqrt)
    for _ in range(15):
        a, b, c = (sum(fraction(random) * x for x in [1, *letters]) for _ in range(3))
        assert is_same(a + b, b + a) and is_same(a * b, b * a)
        assert is_same((a + b) + c, a + (b + c)) and is_same((a * b) * c, a * (b * c))
        assert is_same(a * (b - c), a * b - a * c)
        assert is_same(a + 0, a) and is_same(1 * a, a) and is_same(1 - a, -(a - 1))
        assert is_same(a - a, mpq(0)) and is_same(a * 0, mpq(0)) and a + 1 != a
        assert is_same(a**3, a * a * a) and is_same(a**0, mpq(1))
        if b != 0 and c != 0:
            assert is_same(b / b, mpq(1)) and is_same(a / b * b, a)
            assert is_same(a / b + 1 / c, (a * c + b) / (b * c))
            assert is_same(b**-2 * b, 1 / b)


def test_square_roots_are_the_principal_ones(t, sqrt):
    assert is_same(sqrt(-2) * sqrt(-3), -sqrt(6))
    assert is_same(sqrt(8), 2 * sqrt(2))
    assert is_same(sqrt(-4), 2 * sqrt(-1))
    assert is_same(sqrt(mpq(1, 2)), sqrt(2) / 2)
    assert is_same(sqrt(mpq(9, 4)), mpq(3, 2))
    assert is_same(sqrt(12 * t + 4), 2 * sqrt(3 * t + 1))
    assert is_same(sqrt(1 - t) ** 2, 1 - t)
    for a in range(-10, 11):
        assert is_same(sqrt(a) ** 2, mpq(a))
        for b in range(-10, 11):
            assert is_same(sqrt(a) * sqrt(b), -sqrt(a * b) if max(a, b) < 0 else sqrt(a * b))


def test_what_cancels_leaves_a_plain_rational(t, sqrt):
    phi, psi = (1 + sqrt(5)) / 2, (1 - sqrt(5)) / 2
    assert is_same((phi**30 - psi**30) / sqrt(5), mpq(832040))
    assert is_same((t * t - 1) / (2 * t - 2) - t / 2, mpq(1, 2))


def test_roots_whose_sign_is_unknown_are_refused(t, sqrt):
    sqrt(t)
    for radicand in t * t, -t, t * (t + 1), 1 / t, sqrt(2):
        with pytest.raises(NumberError):
            sqrt(radicand)


def test_there_is_a_limit_on_roots(sqrt):
    primes = [p for p in range(2, 200) if all(p % d for d in range(2, p))]
    for p in primes[:MOST_ROOTS]:
        assert sqrt(p) ** 2 == p
    with pytest.raises(NumberError, match="too many square roots"):
        sqrt(primes[MOST_ROOTS])


def check_against_integers(sqrt, surds):
    """The value is the sum of c sqrt(r), and is irrational."""
    x = sum(c * sqrt(r) for r, c in surds.items())
    scaled = sum(c * isqrt(r * SCALE**2) for r, c in surds.items())
    error = sum(map(abs, surds.values()))
    assert (scaled - error) // SCALE == (scaled + error) // SCALE == floor(x)
    assert sign(x) == -sign(-x) == (1 if scaled > 0 else -1)
    assert floor(-x) == -floor(x) - 1


def test_sign_and_floor_agree_with_long_integers(sqrt):
    random = Random(2)
    for _ in range(60):
        radicands = random.sample([2, 3, 5, 6, 7, 10, 15], random.randint(1, 4))
        surds = {r: fraction(random) or mpq(1) for r in radicands}
        check_against_integers(sqrt, surds | {1: fraction(random)})


def test_sign_and_floor_are_exact_very_near_zero(sqrt):
    random = Random(3)
    for digits in range(5, 100, 10):
        surds = {r: random.choice([-3, -1, 2, 7]) for r in (2, 3, 30)}
        near = sum(c * isqrt(r * 100**digits) for r, c in surds.items())
        check_against_integers(sqrt, surds | {1: mpq(-near, 10**digits)})


def test_sign_and_floor_of_rationals():
    for top in range(-7, 8):
        assert floor(mpq(top, 3)) == top // 3
        assert sign(mpq(top, 3)) == (top > 0) - (top < 0)


def test_only_real_numbers_have_a_sign_and_a_floor(t, sqrt):
    assert is_number(sqrt(-2)) and not any(map(is_number, (t, 1 / t, sqrt(t))))
    for x in sqrt(-2), t, sqrt(t):
        for function in sign, floor:
            with pytest.raises(NumberError, match="not a real number"):
                function(x)
