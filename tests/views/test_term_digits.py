"""The views of a term of any recurrence, against its value and against closed forms."""

import io
import pickle
import random

import flint
import gmpy2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FACTORS, signature_with_roots

import dfib
from dfib import ClosedForm, forms
from dfib._algebra.records import Expression, Term
from dfib._views import balls, ends


@given(st.lists(st.sampled_from(FACTORS), min_size=1, max_size=4), st.data())
def test_balls_agree_with_the_value(monkeypatch, factors, data):
    signature = signature_with_roots(*factors)
    initial = [data.draw(st.integers(-2, 2)) for _ in signature]
    for n in range(20_000, 20_004):
        form = forms.linear_recurrence(n, signature, initial)
        text, file = form.value().digits(), io.StringIO()
        digits = text.lstrip("-")
        form.write(file)
        assert (form.decimal(), file.getvalue()) == (text, text + "\n")
        with monkeypatch.context() as patch:
            patch.setattr(ends, "_is_short", lambda *_, **__: False)
            patch.setattr(ends, "value", None)  # there is no falling back on it
            assert (form.num_digits(), form < 0) == (len(digits), text[0] == "-")
            assert (form.leading_digits(25), form.trailing_digits(25)) == (
                digits[:25],
                digits[-25:],
            )


def test_a_huge_index_against_the_closed_forms():
    n = 10**100
    for name in "fib", "fib_convolution", "triangle_sum":
        recurrence = dfib.find_recurrence([getattr(dfib, name)(i) for i in range(12)])
        ours, theirs = forms.linear_recurrence(n, *recurrence), getattr(forms, name)(n)
        assert ours.num_digits() == theirs.num_digits()
        assert ours.leading_digits(300) == theirs.leading_digits(300)
        assert ours.trailing_digits(30) == theirs.trailing_digits(30)
    assert forms.lucas_u(n, 3, 1).leading_digits(50) == forms.fib(2 * n).leading_digits(50)


@pytest.mark.parametrize(
    ("factor", "constant", "head", "extra", "tail"),
    [(1, 0, "1000", 1, "0000"), (1, -1, "9999", 0, "9999"), (1, 1, "1000", 1, "0001"),
     (-25, 3, "2499", 2, "9997"), (-25, -3, "2500", 2, "0003"), (-1, 0, "1000", 1, "0000")],
)  # fmt: skip
def test_beside_a_power_of_ten(factor, constant, head, extra, tail):
    n = 10**100
    form = forms.horadam(n, factor + constant, 10 * factor + constant, 11, 10)
    assert (form.leading_digits(4), form.trailing_digits(4)) == (head, tail)
    assert form.num_digits() == n + extra


def test_what_cannot_be_certain_is_a_clear_error():
    with pytest.raises(ValueError, match="cannot be made certain"):
        forms.lucas_u(10**100, 2, -1).leading_digits(10**6)


def test_flints_context_is_neither_read_nor_changed(monkeypatch):
    form = forms.linear_recurrence(10**30, (1, 1, 1), (0, 0, 1))
    expected = form.leading_digits(40)
    monkeypatch.setattr(flint.ctx, "prec", 5)
    assert (form.leading_digits(40), flint.ctx.prec) == (expected, 5)


def test_the_cullen_numbers():
    n = 10**100
    with gmpy2.context(precision=1000):
        logarithm = 100 + n * gmpy2.log10(2)
        length, digits = int(gmpy2.floor(logarithm)) + 1, gmpy2.exp10(gmpy2.frac(logarithm) + 19)
        expected = str(int(gmpy2.floor(digits))), length
    form = forms.linear_recurrence(n, (5, -8, 4), (1, 3, 9))  # n 2^n + 1
    assert (form.leading_digits(20), form.num_digits()) == expected


@pytest.mark.parametrize("n", [10**20, 10**100], ids=["by the ladder", "by roots"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_no_ball_is_made_at_the_callers_precision(monkeypatch, n, order):
    rng = random.Random(order)
    signature, initial = (tuple(rng.getrandbits(200) for _ in range(order)) for _ in range(2))
    found = set()
    for precision in 2, 53, 5000:
        monkeypatch.setattr(flint.ctx, "prec", precision)
        bounds = balls.bounds(Expression(0, (), (Term(n, signature, initial),)), 400)
        assert bounds.low >> 400 and bounds.high - bounds.low <= 1
        found.add((bounds.low, bounds.high, bounds.exponent))
    assert len(found) == 1


def test_as_an_object():
    form = forms.linear_recurrence(9, [1, 0, -2], [0, 5, 1])
    assert str(form) == "a(9) where a(n) = a(n-1) - 2*a(n-3), a(0) = 0, a(1) = 5, a(2) = 1"
    assert form._repr_latex_().startswith(r"$a_{9}\text{ where }a_{n} = a_{n-1} - 2 a_{n-3},")
    stored = b"cdfib._closed_form\nmember_form\n(I9\n(I1\nI0\nI-2\nt(I0\nI5\nI1\nttR."
    for twin in pickle.loads(pickle.dumps(form)), pickle.loads(stored):
        assert isinstance(twin, ClosedForm)
        assert (twin, hash(twin), twin.value()) == (form, hash(form), form.value())
