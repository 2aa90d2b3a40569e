"""A ClosedForm as an object: its formula, its immutability and its pickles."""

import copy
import math
import operator
import pickle

import pytest
import sympy
from gmpy2 import mpz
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


HUGE = 10**100
wide_form = any_form | st.builds(forms.double_fib, st.integers(0, 40_000), st.integers(0, 9000))


@given(wide_form, wide_form | integers | integers.map(mpz))
def test_arithmetic_and_order_agree_with_the_values(x, y):
    a, b = int(x), int(y)
    for operation in operator.add, operator.sub, operator.mul:
        assert (int(operation(x, y)), int(operation(y, x))) == (operation(a, b), operation(b, a))
    for relation in operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge:
        assert (relation(x, y), relation(y, x)) == (relation(a, b), relation(b, a))
        assert [relation(x, a + k) for k in (-1, 0, 1)] == [relation(0, k) for k in (-1, 0, 1)]
    assert (hash(x), bool(x), int(abs(x)), int(-x), int(x**3)) == (
        hash(a),
        a != 0,
        abs(a),
        -a,
        a**3,
    )
    assert (x % 10**30, x % -7) == (a % 10**30, a % -7)


@pytest.mark.parametrize("exponent", [2, 5, 18])
@pytest.mark.large
def test_every_view_of_a_power(kernel, exponent):
    base = forms.fib(-600_000 // exponent) - 3 * forms.fib(5001)
    form, value = base**exponent, base.value() ** exponent
    digits = abs(value).digits()
    assert (form.value(), form.decimal(), form.num_digits()) == (value, str(value), len(digits))
    for count in 20, 15_000:
        assert form.leading_digits(count) == digits[:count]
        assert form.trailing_digits(count) == digits[-count:]
    assert pickle.loads(pickle.dumps(form)) % 3**40 == value % 3**40


def test_identities_at_a_huge_index():
    F, n, r = forms.fib, HUGE, 10**50 + 1
    assert F(n) ** 2 - F(n - r) * F(n + r) == -(F(r) ** 2)
    assert F(n) ** 2 - F(n - r) * F(n + r) + 1 != -(F(r) ** 2)
    assert forms.double_fib(n, 1) == F(n + 1) > F(n) > 10**1000 > F(-n)
    assert not F(n + 2) - F(n + 1) - F(n) and not F(0)
    assert hash(F(-n)) == -hash(F(n)) == -(F(n) % (2**61 - 1))
    assert str(F(100) ** 2) == "(L(200) - 2)/5"


def test_what_is_too_much_or_is_no_integer():
    with pytest.raises(ValueError, match="a form may have 256 terms"):
        math.prod(forms.fib(100**k) for k in range(1, 40))
    for exponent in -1, 10**9:
        with pytest.raises(ValueError, match="exponent"):
            forms.fib(5) ** exponent
    with pytest.raises(ZeroDivisionError):
        forms.fib(5) % 0
    for operation in operator.add, operator.floordiv, operator.pow, operator.mod:
        with pytest.raises(TypeError):
            operation(forms.fib(5), 0.5)
    assert forms.fib(5) != "5"


def test_general_recurrences_compare():
    pell = forms.lucas_u(HUGE, 2, -1)
    assert forms.lucas_u(10, 2, -1) == 2378 == forms.fib(18) - 206
    assert hash(-forms.lucas_u(500, 2, -1)) == hash(-int(forms.lucas_u(500, 2, -1)))
    assert -pell < 0 < forms.fib(HUGE) < pell == abs(-pell) != forms.lucas_v(HUGE, 2, -1)
    assert pell == forms.linear_recurrence(HUGE - 1, (3, -1, -1), (1, 2, 5))
    assert not forms.lucas_u(4 * HUGE, 2, 2)


def test_sympy_and_repr():
    formula = sympy.sympify(forms.double_fib(HUGE, 30))
    assert {f.args[0] for f in formula.atoms(sympy.lucas)} == {HUGE + 1, HUGE - 60}
    for form in forms.square_sum(30), forms.lucas_u(10, 2, -1):
        assert sympy.sympify(form).doit() == int(form)
    assert sympy.sympify(forms.lucas_u(HUGE, 2, -1)).has(sympy.Integer(HUGE))
    assert repr(forms.fib(HUGE + 7)) == "<ClosedForm F(1000000000...0000000007 (101 digits))>"
    assert len(repr(forms.linear_recurrence(10**9, [1] * 9999, range(9999)))) < 400
