"""Arithmetic on the forms of any recurrences, at indices too large for any value."""

import pickle
from functools import partial

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import recurrences_from_roots, run_python

from dfib import forms

F, L, G = forms.fib, forms.lucas, forms.linear_recurrence
P, Q = partial(forms.lucas_u, p=2, q=-1), partial(forms.lucas_v, p=2, q=-1)
J = partial(forms.lucas_u, p=1, q=-2)
T = partial(G, signature=(1, 1, 1), initial=(0, 0, 1))
PRIME = 10**18 + 9


def power(base, n):
    return G(n, (base,), (1,))


IDENTITIES = [
    "P(2*n) == P(n) * Q(n)",
    "P(-n) == (-1)**(n + 1) * P(n)",
    "Q(n)**2 - 8 * P(n)**2 == 4 * (-1)**n",
    "P(n + 1) * P(n - 1) - P(n)**2 == (-1)**n",
    "P(3*n) == 8 * P(n)**3 + 3 * (-1)**n * P(n)",
    "P(2*n + 1) == P(n)**2 + P(n + 1)**2",
    "P(n)**4 - 1 == P(n - 2) * P(n - 1) * P(n + 1) * P(n + 2) + 3 * (-1)**n * P(n)**2 + 3",
    "J(n) == (power(2, n) - (-1)**n) // 3",
    "J(n + 1) * J(n - 1) - J(n)**2 == (-1)**n * power(2, n - 1)",
    "power(2, n) * F(n) * 2 == forms.lucas_u(n, 2, -4) * 4",
    "power(2, 3*n) * power(5, 3*n + 1) == 5 * power(1000, n)",
    "forms.lucas_u(n, 3, 1) == F(2*n)",
    "forms.lucas_u(n, 4, -1) * 2 == F(3*n)",
    "forms.lucas_v(n, 6, 1) == Q(2*n)",
    "G(n, (1, 1), (0, 1)) == F(n)",
    "G(n, (2, 2, -1), (0, 1, 1)) == F(n)**2",
    "G(n, (0, 0, 0, 7, 0, 0, 0, -1), [F(i).value() for i in range(8)]) == F(n)",
    "T(n + 4) == 2 * T(n + 3) - T(n)",
    "T(2*n) == T(n)**2 + T(n + 1)**2 + 2 * T(n - 1) * T(n)",
    "G(n, (2, 0, 0, -1), (0, 0, 1, 2)) == (T(n + 2) + T(n) - 1) // 2",
    "P(n) * F(n) == G(n, (2, 7, 2, -1), (0, 1, 2, 10))",
]


@pytest.mark.parametrize("identity", IDENTITIES)
@pytest.mark.parametrize("n", [12, 10**30, 10**30 + 1])
def test_identities(identity, n):
    left, right = (eval(side, globals(), {"n": n}) for side in identity.split(" == "))
    assert left == right and not left - right and (left - right).value() == 0
    assert left - 1 < right < left + 1 and left != right + 1


@given(recurrences_from_roots(2), recurrences_from_roots(2), st.data())
def test_products_at_tied_indices_have_the_right_residue(first, second, data):
    steps, starts = st.integers(1, 6), st.integers(-50, 50)
    x, y = (G(data.draw(steps) * 10**20 + data.draw(starts), *each) for each in (first, second))
    z = (x + F(10**20) - 2) * y
    assert z % PRIME == (x % PRIME + F(10**20) % PRIME - 2) * (y % PRIME) % PRIME
    assert x**2 % PRIME == (x % PRIME) ** 2 % PRIME
    assert pickle.loads(pickle.dumps(z)) % PRIME == z % PRIME


def test_what_is_not_tied_is_a_type_error():
    n, m = 10**30, 3**50
    with pytest.raises(TypeError, match="tied"):
        P(n) * P(m)
    assert P(n) * P(1000) % PRIME == P(n) % PRIME * (P(1000) % PRIME) % PRIME
    assert P(n) + P(m) > P(n) != P(m)
    with pytest.raises(TypeError, match="cannot decide"):  # equal, at the ratio 257
        assert power(2, 257 * n) == power(2**257, n)


def test_neighbours_merge():
    assert sum(F(2 * i) for i in range(1, 1001)) == F(2001) - 1
    n = 10**30
    assert sum(F(n + 2 * i) for i in range(1, 1001)) == F(n + 2001) - F(n + 1)
    assert 2 * sum(P(n + i) for i in range(1000)) == P(n + 1000) + P(n + 999) - P(n) - P(n - 1)


@given(st.integers(-9000, 9000), st.integers(-(10**25), 10**25).filter(bool))
def test_floor_division_is_an_ints(n, k):
    for form in F(n), P(n), forms.double_fib(abs(n), 7):
        quotient, rest = divmod(form, k)
        assert (int(form // k), rest) == divmod(int(form), k)
        assert (quotient.decimal(), quotient % 1000) == (
            str(form.value() // k),
            int(form) // k % 1000,
        )


def test_every_view_of_a_quotient(kernel):
    form, value = F(300_001) // 7, F(300_001).value() // 7
    assert (form.value(), form.decimal()) == (value, str(value))
    assert form.leading_digits(5000) == str(value)[:5000]
    with pytest.raises(ZeroDivisionError):
        form // 0


def test_formulas():
    assert str((power(3, 100) - 1) // 2) == "(3^100 - 1)/2"
    assert (2 * power(3, 100) - power(-2, 9))._repr_latex_() == r"$-(-2)^{9} + 2 \cdot 3^{100}$"
    assert str(2 * P(50) + L(9)) == (
        "a(50) + L(9) where a(n) = 2*a(n-1) + a(n-2), a(0) = 0, a(1) = 2"
    )
    form = (P(50) + T(40) + F(30)) // 3
    assert sympy.sympify(form).doit() == int(form)
    assert str(sympy.sympify(T(10**100) + 1)) == (
        f"linear_recurrence({10**100}, (1, 1, 1), (0, 0, 1)) + 1"
    )


def test_fibonacci_forms_need_no_flint():
    done = run_python("""
        import sys
        from dfib.forms import fib, linear_recurrence
        n = 10**30
        form = (linear_recurrence(n, (1, 1), (0, 1)) * fib(3**40) + 1) // 7
        print(form > fib(n), form.leading_digits(3), form.trailing_digits(3))
        print("flint" in sys.modules)
    """)
    assert (done.stdout.split()[::3], done.stderr) == (["True", "False"], "")


def test_dir_shows_only_public_names():
    assert dir(forms) == sorted(forms.__all__)
