"""A step of the algebra that is past its limit is left out, and the value stays the same."""

import itertools
import random

import pytest
from support import FACTORS, plain_terms, signature_with_roots

from dfib import forms
from dfib._algebra import modes, rationals
from dfib._algebra.rationals import TooLarge
from dfib._algebra.records import Term
from dfib._algebra.terms import expression_of_terms


def random_sum(rng):
    """Of two terms at tied indices, a Fibonacci number and a constant."""
    n, terms = rng.randrange(40, 90), []
    for index in n, rng.choice([n, n + 1, 2 * n]):
        signature = signature_with_roots(*rng.sample(FACTORS, 3))
        terms.append(Term(index, tuple(signature), tuple(rng.randint(-3, 3) for _ in signature)))
    return expression_of_terms(rng.randint(-9, 9), [*terms, Term(n, (1, 1), (0, 1))])


def plain_term(term):
    return plain_terms(term.signature, term.initial, term.index + 1)[-1]


def plain_value(x):
    terms = [*x.terms, *(Term(g.index, (1, 1), (g.g0, g.g1)) for g in x.gibonaccis)]
    quotient, rest = divmod(x.constant + sum(map(plain_term, terms)), x.denominator)
    assert rest == 0
    return quotient


def with_each_step_refused(monkeypatch, call):
    """The call's results, with each `require_room` in turn raising `TooLarge`."""

    def refusing(size):
        if next(steps) == refused:
            raise TooLarge

    monkeypatch.setattr(rationals, "secure_for_gmp", refusing)
    for refused in itertools.count():
        steps = itertools.count()
        try:
            yield call()
        except TooLarge:
            yield None
        if next(steps) <= refused:
            assert refused > 0
            return


@pytest.mark.parametrize("seed", range(8))
def test_simplifying(monkeypatch, seed):
    x = random_sum(random.Random(seed))
    results = with_each_step_refused(monkeypatch, lambda: modes.as_modes(x))
    assert set(map(plain_value, results)) == {plain_value(x)}


@pytest.mark.parametrize("seed", range(4))
def test_shortening(monkeypatch, seed):
    term = random_sum(random.Random(seed)).terms[0]
    results = with_each_step_refused(monkeypatch, lambda: modes.shortest(term))
    assert set(map(plain_term, results)) == {plain_term(term)}


def test_multiplying(monkeypatch):
    x = expression_of_terms(
        2, [Term(50, tuple(signature_with_roots([1, 1, 1], [-2, 1])), (1, 0, 3))]
    )
    y = expression_of_terms(
        -1, [Term(51, tuple(signature_with_roots([1, 1], [-1, -2, 1])), (2, 1, 1))]
    )
    results = with_each_step_refused(monkeypatch, lambda: modes.product(x, y))
    assert {plain_value(z) for z in results if z is not None} == {plain_value(x) * plain_value(y)}


def test_a_long_root_beside_roots_of_unity():
    r = 3 << 70000
    form = forms.linear_recurrence(100, [r - 1] * 16 + [r], [0] * 16 + [1])
    digits = form.value().digits()
    assert (form.leading_digits(20), form.num_digits()) == (digits[:20], len(digits))
