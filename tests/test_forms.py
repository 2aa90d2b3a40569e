"""A ClosedForm as an object: its formula, its immutability and its pickles."""

import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import integers, seeds

from dfib import ClosedForm, forms, reference

index = st.integers(0, 80)
any_form = st.one_of(
    st.builds(forms.gibonacci, st.integers(-80, 80), integers, integers),
    st.builds(forms.spin, index, index, seeds),
    st.builds(forms.double_fib_ab, index, index, integers, integers),
    st.builds(forms.weighted_sum, index, integers, integers),
    st.builds(forms.rectangle_sum, index, index, seeds),
)


@pytest.mark.parametrize(
    ("form", "text", "latex"),
    [
        (forms.fib(10), "F(10)", "F_{10}"),
        (forms.lucas(-7), "-L(7)", "-L_{7}"),
        (forms.gibonacci(10, 7, 3), "3*F(10) + 7*F(9)", "3 F_{10} + 7 F_{9}"),
        (forms.double_fib(100, 30), "(2*L(101) - L(40))/5", r"\frac{2 L_{101} - L_{40}}{5}"),
        (forms.double_fib(100, 100), "F(100)", "F_{100}"),
        (forms.spin(10**30, 10**30, (0, 1, 0, 0)), "0", "0"),
    ],
)
def test_formulas(form, text, latex):
    assert (str(form), repr(form), form._repr_latex_()) == (
        text,
        f"<ClosedForm {text}>",
        f"${latex}$",
    )


@given(any_form)
def test_a_formula_has_the_value_of_its_form(form):
    names = {"F": reference.fib, "L": reference.lucas}
    assert eval(str(form).replace("/", "//"), names) == form.value()


def test_a_formula_prints_past_the_digit_limit():
    assert str(forms.fib(10**5000)) == f"F(1{'0' * 5000})"


def test_immutable():
    form = forms.fib(5)
    for name in "_expression", "other":
        with pytest.raises(AttributeError):
            setattr(form, name, None)
    with pytest.raises(AttributeError):
        del form._expression
    with pytest.raises(TypeError, match=r"dfib\.forms"):
        ClosedForm()


def test_equality():
    assert len({forms.double_fib(70, 30), forms.double_fib(30, 70)}) == 1
    assert forms.fib(50) != forms.lucas(50)


@given(any_form, st.integers(0, pickle.HIGHEST_PROTOCOL))
def test_pickles_and_copies(form, protocol):
    for twin in pickle.loads(pickle.dumps(form, protocol)), copy.deepcopy(form):
        assert (twin, hash(twin), twin.value()) == (form, hash(form), form.value())


def test_a_pickle_stored_by_version_0_1_still_opens():
    stored = b"cdfib._closed_form\nclosed_form\n(I5\nI0\n(I101\nI4\nI2\nt(I40\nI-2\nI-1\nttR."
    assert pickle.loads(stored).value() == reference.double_fib(100, 30)
    assert pickle.loads(stored) == forms.double_fib(100, 30)
