"""`sequence` against one call for each value."""

import inspect
import tracemalloc
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import moduli

import dfib
from dfib import forms, reference, sequence
from dfib._runs.sequences import digit_sequence

OTHERS = {"m": 41, "n": 23, "seeds": (2, -3, 5, 7), "p": 3, "q": -1, "g0": 4, "w1": -5, "b": -2}
OTHERS |= {"signature": (2, 0, -3, 1), "initial": (1, 5, -2, 7)}
CASES = [
    (name, varying)
    for name in [*sorted(set(forms.__all__) - {"ClosedForm"}), "fib_pair"]
    for varying, parameter in inspect.signature(getattr(dfib, name)).parameters.items()
    if parameter.kind is not parameter.KEYWORD_ONLY and not isinstance(OTHERS.get(varying), tuple)
]


def outcomes(values):
    """The values up to the first error, and that error."""
    found = []
    try:
        found.extend(values)
    except ValueError as error:
        found.append(str(error))
    return found


@pytest.mark.parametrize(("name", "varying"), CASES)
def test_along_each_argument(vector_kernel, name, varying):
    function = getattr(dfib, name)
    parameters = inspect.signature(function).parameters.values()
    given = {p.name: OTHERS.get(p.name, 7) for p in parameters if p.kind is not p.KEYWORD_ONLY}
    for span in (
        range(90),
        range(90, -30, -1),
        range(-20, 99, 3),
        range(140, 0, -2),
        range(23, 900, 50),
    ):
        for mod in 10**9, 2**64 + 10, None:
            expected = outcomes(function(**given | {varying: i}, mod=mod) for i in span)
            found = sequence(function, *(given | {varying: span}).values(), mod=mod)
            assert outcomes(found) == expected, (span, mod)
        if name != "fib_pair":
            texts = digit_sequence(name, given | {varying: span}, varying, 60)
            digits = outcomes(x if isinstance(x, str) else x.decimal() for x in texts)
            assert digits == list(map(str, expected)), span


@given(
    st.lists(st.integers(-4, 4), max_size=5),
    st.integers(0, 3),
    st.builds(range, st.integers(-9, 150), st.integers(-9, 150), st.integers(-7, 7).filter(bool)),
    st.none() | moduli,
)
def test_any_recurrence(signature, extra, span, mod):
    initial = range(3, 3 + len(signature) + extra)
    expected = outcomes(dfib.linear_recurrence(n, signature, initial, mod=mod) for n in span)
    found = sequence(dfib.linear_recurrence, span, iter(signature), initial, mod=mod)
    assert outcomes(found) == expected


def test_huge_ranges_and_strides():
    span = range(10**50, 10**200, 10**40 + 1)
    for function, *rest in (dfib.square_sum,), (dfib.linear_recurrence, (1, 2, 3), (4, 5, 6)):
        expected = [function(n, *rest, mod=12) for n in span[:20]]
        assert list(islice(sequence(function, span, *rest, mod=12), 20)) == expected
    assert list(sequence(dfib.lucas_u, span[:9], 2, 1)) == list(span[:9])
    assert list(sequence(dfib.spin, span[:9], 0, (0, 0, 1, 1))) == [0] * 9


def test_long_terms_and_long_coefficients(vector_kernel):
    span = range(300_000, 320_000, 2001)
    expected = [dfib.triangle_sum(n) for n in span]
    assert list(sequence(dfib.triangle_sum, span)) == expected
    assert list(digit_sequence("triangle_sum", {"n": span}, "n", 10**6)) == list(map(str, expected))


def test_it_steps_and_holds_only_its_current_terms(monkeypatch):
    calls, form = [], forms.triangle_sum
    monkeypatch.setattr(forms, "triangle_sum", lambda *a, **k: calls.append(a) or form(*a, **k))
    tracemalloc.start()
    total = sum(sequence(dfib.triangle_sum, range(20_000), mod=2**70))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total > 0 and len(calls) == 5 and peak < 200_000


def test_other_functions():
    assert list(sequence(dfib.pisano_period, range(1, 5))) == [1, 3, 8, 6]
    assert list(sequence(reference.double_fib, 7, range(3, 5), mod=10)) == [9, 9]
    assert list(sequence(forms.fib, range(2))) == [forms.fib(0), forms.fib(1)]
    assert list(sequence(dfib.table, range(2), 0)) == [[[0]], [[0], [1]]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((dfib.fib, 5), "exactly one of args must be a range, not 0"),
        ((dfib.hosoya, range(5), range(5)), "exactly one of args must be a range, not 2"),
        ((dfib.hosoya, range(5), 1.5), "n must be an integer"),
        ((dfib.hosoya, range(5)), "missing a required argument"),
        (("fib", range(5)), "function must be a function"),
    ],
)
def test_bad_arguments_fail_at_once(arguments, message):
    with pytest.raises(TypeError, match=message):
        sequence(*arguments)


@pytest.mark.parametrize("mod", [None, 97, 10**30])
@pytest.mark.parametrize("signature", [(1, 0), (1, 0, 0), (0, 0), (0, 1), (0, 1, 0), (-1, 0)])
def test_a_signature_that_ends_in_zeros(vector_kernel, signature, mod):
    initial = range(len(signature))
    expected = [reference.linear_recurrence(n, signature, initial, mod=mod) for n in range(9)]
    assert list(sequence(dfib.linear_recurrence, range(9), signature, initial, mod=mod)) == expected
    assert list(sequence(dfib.lucas_u, range(5), 1, 0, mod=mod)) == [0, 1, 1, 1, 1]
