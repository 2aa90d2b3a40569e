"""The quantities of `dfib` as unevaluated formulas, made at once whatever the index.

Each function takes the arguments of its namesake in `dfib`, less `mod`, and returns a
`ClosedForm`. The formulas are derived in docs/derivations.md.

>>> print(fib_convolution(100))
(100*L(100) - F(100))/5
>>> fib(10**100).leading_digits(20)
'62449911286460687648'
"""

from typing import SupportsIndex

from dfib._algebra.gibonacci import times
from dfib._algebra.records import Expression, Gibonacci, Term
from dfib._arithmetic.aliases import Integers, Seeds
from dfib._arithmetic.arguments import (
    DOUBLE_FIBONACCI,
    at_least,
    four_seeds,
    integer,
    recurrence_of,
)
from dfib._closed_form import ClosedForm, form_of, form_of_term

__all__ = [
    "ClosedForm",
    "double_fib",
    "double_fib_ab",
    "fib",
    "fib_convolution",
    "gibonacci",
    "horadam",
    "hosoya",
    "linear_recurrence",
    "lucas",
    "lucas_u",
    "lucas_v",
    "rectangle_sum",
    "spin",
    "square_sum",
    "triangle_sum",
    "weighted_sum",
]


def __dir__() -> list[str]:
    return __all__


def _over(denominator: int, constant: int, *gibonaccis: Gibonacci) -> ClosedForm:
    return form_of(Expression(constant, gibonaccis, (), denominator))


def _sign(n: int) -> int:
    """(-1)^n."""
    return -1 if n & 1 else 1


def _times_lucas(factor: int, k: int) -> Gibonacci:
    return times(factor, k, 2, 1)


def fib(n: SupportsIndex) -> ClosedForm:
    """The Fibonacci number F(n)."""
    return form_of(Expression(0, (Gibonacci(integer(n, "n"), 0, 1),)))


def lucas(n: SupportsIndex) -> ClosedForm:
    """The Lucas number L(n)."""
    return form_of(Expression(0, (Gibonacci(integer(n, "n"), 2, 1),)))


def gibonacci(n: SupportsIndex, g0: SupportsIndex, g1: SupportsIndex) -> ClosedForm:
    """G(n), where G(0) = g0, G(1) = g1 and G(n) = G(n-1) + G(n-2)."""
    return _over(1, 0, Gibonacci(integer(n, "n"), integer(g0, "g0"), integer(g1, "g1")))


def double_fib(m: SupportsIndex, n: SupportsIndex) -> ClosedForm:
    """The double-recurrence Fibonacci number F(m, n)."""
    m, n = at_least(m, "m", 0), at_least(n, "n", 0)
    if m < n:
        m, n = n, m
    # 5 F(m, n) = 2 L(m+1) - (-1)^n L(m-2n)
    return _over(5, 0, _times_lucas(2, m + 1), _times_lucas(-_sign(n), m - 2 * n))


def double_fib_ab(
    m: SupportsIndex, n: SupportsIndex, a: SupportsIndex, b: SupportsIndex
) -> ClosedForm:
    """F_a^b(m, n) = b F(n) F(|m-n| + 2) + a F(n-1) F(|m-n|)."""
    m, n, a, b = at_least(m, "m", 0), at_least(n, "n", 0), integer(a, "a"), integer(b, "b")
    gap = abs(m - n)
    # 5 F(i) F(j) = L(j+i) - (-1)^i L(j-i)
    return _over(
        5,
        0,
        _times_lucas(b, gap + 2 + n),
        _times_lucas(-_sign(n) * b, gap + 2 - n),
        _times_lucas(a, gap + n - 1),
        _times_lucas(_sign(n) * a, gap - n + 1),
    )


def hosoya(m: SupportsIndex, n: SupportsIndex) -> ClosedForm:
    """The entry f(m, n) = F(n+1) F(m-n+1) of Hosoya's triangle, for 0 <= n <= m."""
    m, n = at_least(m, "m", 0), at_least(n, "n", 0)
    if n > m:
        raise ValueError("n must be at most m in Hosoya's triangle")
    return _over(5, 0, _times_lucas(1, m + 2), _times_lucas(_sign(n), m - 2 * n))


def _lower_sequences(a: int, b: int, c: int, d: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """The seeds of A and E, where 5 H(i, j) = A(i) - (-1)^j (E(i-2j-1) + E(i-2j+1)) for j <= i."""
    return (3 * a - b + c + 2 * d, 2 * b - a + 3 * c + d), (c - b, c + d - a - b)


def spin(m: SupportsIndex, n: SupportsIndex, seeds: Seeds) -> ClosedForm:
    """The spin function H(m, n), with seeds (a, b, c, d) = H(0,0), H(1,0), H(1,1), H(0,1)."""
    m, n, (a, b, c, d) = at_least(m, "m", 0), at_least(n, "n", 0), four_seeds(seeds)
    if m < n:
        m, n, b, d = n, m, d, b
    (a0, a1), (e0, e1) = _lower_sequences(a, b, c, d)
    return _over(5, 0, Gibonacci(m, a0, a1), times(-_sign(n), m - 2 * n, 2 * e1 - e0, 2 * e0 + e1))


def weighted_sum(n: SupportsIndex, g0: SupportsIndex = 0, g1: SupportsIndex = 1) -> ClosedForm:
    """The sum of i G(i) for i = 1..n."""
    n, g0, g1 = at_least(n, "n", 0), integer(g0, "g0"), integer(g1, "g1")
    # n G(n+2) - G(n+3) + G(3)
    return _over(1, g0 + 2 * g1, times(n, n + 2, g0, g1), times(-1, n + 3, g0, g1))


def fib_convolution(n: SupportsIndex) -> ClosedForm:
    """The sum of F(j) F(n-j) for j = 0..n."""
    n = at_least(n, "n", 0)
    # (n L(n) - F(n)) / 5
    return _over(5, 0, Gibonacci(n, 2 * n, n - 1))


def _lower_sum(m: int, n: int, a: int, b: int, c: int, d: int) -> tuple[int, list[Gibonacci]]:
    """5 times the sum of H(i, j) over j <= i <= m and j <= n, for n <= m: a constant, and terms."""
    (a0, a1), (e0, e1) = _lower_sequences(a, b, c, d)
    return a0 + a1 + 2 * e1 - e0, [
        times(n + 1, m + 2, a0, a1),
        times(-1, m + 3, e0, e1),
        times(-_sign(n), m - 2 * n + 1, e0, e1),
        times(-1, n + 3, a0, a1),
        times(_sign(n), 1 - n, e0, e1),
        times(-_sign(n), -n - 3, e0, e1),
    ]


def _without_diagonal(constant: int, terms: list[Gibonacci], n: int, a: int, c: int) -> ClosedForm:
    """The diagonal has the seeds a and c, so its sum up to n is H(n+2, n+2) - c."""
    return _over(5, constant + 5 * c, *terms, times(-5, n + 2, a, c))


def triangle_sum(
    n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI, *, upper: bool = False, diagonal: bool = True
) -> ClosedForm:
    """The sum of H(i, j) over j <= i <= n, or over i <= j <= n if `upper`."""
    n, (a, b, c, d) = at_least(n, "n", 0), four_seeds(seeds)
    if upper:
        b, d = d, b
    constant, terms = _lower_sum(n, n, a, b, c, d)
    if diagonal:
        return _over(5, constant, *terms)
    return _without_diagonal(constant, terms, n, a, c)


def rectangle_sum(
    m: SupportsIndex, n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI
) -> ClosedForm:
    """The sum of H(i, j) over 0 <= i <= m and 0 <= j <= n."""
    m, n, (a, b, c, d) = at_least(m, "m", 0), at_least(n, "n", 0), four_seeds(seeds)
    if m < n:
        m, n, b, d = n, m, d, b
    lower_constant, lower = _lower_sum(m, n, a, b, c, d)
    upper_constant, upper = _lower_sum(n, n, a, d, c, b)
    return _without_diagonal(lower_constant + upper_constant, lower + upper, n, a, c)


def square_sum(n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI) -> ClosedForm:
    """The sum of H(i, j) over 0 <= i, j <= n."""
    n = at_least(n, "n", 0)
    return rectangle_sum(n, n, seeds)


def linear_recurrence(
    n: SupportsIndex, signature: Integers, initial: Integers, *, offset: SupportsIndex = 0
) -> ClosedForm:
    """a(n) = signature[0] a(n-1) + signature[1] a(n-2) + ..., after `initial`, from a(offset)."""
    term = Term(integer(n, "n"), *recurrence_of(signature, initial))
    return form_of_term(term, integer(offset, "offset"))


def horadam(
    n: SupportsIndex, w0: SupportsIndex, w1: SupportsIndex, p: SupportsIndex, q: SupportsIndex
) -> ClosedForm:
    """W(n), where W(0) = w0, W(1) = w1 and W(n) = p W(n-1) - q W(n-2)."""
    n, p, q = integer(n, "n"), integer(p, "p"), integer(q, "q")
    initial = integer(w0, "w0"), integer(w1, "w1")
    if (p, q) == (1, -1):
        return gibonacci(n, *initial)
    return form_of_term(Term(n, (p, -q), initial))


def lucas_u(n: SupportsIndex, p: SupportsIndex, q: SupportsIndex) -> ClosedForm:
    """The Lucas sequence of the first kind, U(n)."""
    return horadam(n, 0, 1, p, q)


def lucas_v(n: SupportsIndex, p: SupportsIndex, q: SupportsIndex) -> ClosedForm:
    """The Lucas sequence of the second kind, V(n)."""
    return horadam(n, 2, integer(p, "p"), p, q)
