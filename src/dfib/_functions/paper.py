"""The quantities of `dfib.forms`, evaluated."""

from typing import SupportsIndex

from dfib import forms
from dfib._arithmetic.aliases import Modulus, Seeds
from dfib._arithmetic.arguments import DOUBLE_FIBONACCI
from dfib._integer import Integer, mpz


def _evaluated(form: forms.ClosedForm, mod: Modulus) -> mpz:
    return form.value() if mod is None else form.mod(mod)


def double_fib_ab(
    m: SupportsIndex, n: SupportsIndex, a: SupportsIndex, b: SupportsIndex, *, mod: Modulus = None
) -> Integer:
    """The paper's F_a^b(m, n) as printed, for m, n >= 0.

    F_a^b(m, n) = b F(n) F(|m-n| + 2) + a F(n-1) F(|m-n|).

    >>> double_fib_ab(7, 4, 2, 3)
    mpz(53)
    """
    return _evaluated(forms.double_fib_ab(m, n, a, b), mod)


def spin(m: SupportsIndex, n: SupportsIndex, seeds: Seeds, *, mod: Modulus = None) -> Integer:
    """The spin function H(m, n), for m, n >= 0.

    H(m, n) = H(m-1, n-1) + H(m-2, n-2). The first two rows and columns have the Fibonacci
    recurrence, from seeds = (a, b, c, d) = H(0,0), H(1,0), H(1,1), H(0,1).

    >>> spin(2, 1, (2, 3, 5, 7))
    mpz(12)
    """
    return _evaluated(forms.spin(m, n, seeds), mod)


def hosoya(m: SupportsIndex, n: SupportsIndex, *, mod: Modulus = None) -> Integer:
    """Entry n of row m of Hosoya's triangle, for 0 <= n <= m.

    f(m, n) = F(n+1) F(m-n+1).

    >>> [int(hosoya(5, n)) for n in range(6)]
    [8, 5, 6, 6, 5, 8]
    """
    return _evaluated(forms.hosoya(m, n), mod)


def weighted_sum(
    n: SupportsIndex, g0: SupportsIndex = 0, g1: SupportsIndex = 1, *, mod: Modulus = None
) -> Integer:
    """The sum of i G(i) for i = 1..n, where G is `gibonacci` with seeds g0 and g1.

    It is n G(n+2) - G(n+3) + G(3).

    >>> weighted_sum(10)
    mpz(1209)
    """
    return _evaluated(forms.weighted_sum(n, g0, g1), mod)


def fib_convolution(n: SupportsIndex, *, mod: Modulus = None) -> Integer:
    """The sum of F(j) F(n-j) for j = 0..n.

    It is (n L(n) - F(n)) / 5.

    >>> fib_convolution(10)
    mpz(235)
    """
    return _evaluated(forms.fib_convolution(n), mod)


def triangle_sum(
    n: SupportsIndex,
    seeds: Seeds = DOUBLE_FIBONACCI,
    *,
    upper: bool = False,
    diagonal: bool = True,
    mod: Modulus = None,
) -> Integer:
    """The sum of the spin function H(i, j) over 0 <= j <= i <= n.

    With `upper` it is over 0 <= i <= j <= n, and without `diagonal` it leaves out i = j.

    >>> triangle_sum(7), triangle_sum(7, diagonal=False)
    (mpz(294), mpz(261))
    """
    return _evaluated(forms.triangle_sum(n, seeds, upper=upper, diagonal=diagonal), mod)


def square_sum(
    n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI, *, mod: Modulus = None
) -> Integer:
    """The sum of the spin function H(i, j) over 0 <= i, j <= n.

    >>> square_sum(7)
    mpz(555)
    """
    return _evaluated(forms.square_sum(n, seeds), mod)


def rectangle_sum(
    m: SupportsIndex, n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI, *, mod: Modulus = None
) -> Integer:
    """The sum of the spin function H(i, j) over 0 <= i <= m and 0 <= j <= n.

    >>> rectangle_sum(7, 1)
    mpz(87)
    """
    return _evaluated(forms.rectangle_sum(m, n, seeds), mod)
