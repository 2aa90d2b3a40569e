"""The value functions of `dfib` in plain Python, straight from their definitions.

This is the specification, and the oracle of the tests. It uses no closed form and no gmpy2,
returns `int`, and takes time in proportion to the index, with or without `mod`.

>>> double_fib(7, 4), triangle_sum(7, mod=100)
(19, 94)
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import index
from typing import Any

from dfib._results import Period, Recurrence

__all__ = [
    "double_fib",
    "double_fib_ab",
    "double_recurrence",
    "entry_point",
    "fib",
    "fib_convolution",
    "fib_index",
    "fib_pair",
    "find_recurrence",
    "gibonacci",
    "horadam",
    "hosoya",
    "linear_recurrence",
    "lucas",
    "lucas_u",
    "lucas_v",
    "pisano_period",
    "rectangle_sum",
    "recurrence_period",
    "spin",
    "square_sum",
    "table",
    "triangle_sum",
    "weighted_sum",
    "zeckendorf",
]


def _at_least(value: int, name: str, lowest: int) -> int:
    if index(value) < lowest:
        raise ValueError(f"{name} must be at least {lowest}")
    return index(value)


def _residue(value: int, mod: int | None) -> int:
    return value if mod is None else value % _at_least(mod, "mod", 1)


def _sequence(count: int, first: int, second: int) -> list[int]:
    """The first `count` terms with the Fibonacci recurrence."""
    terms = [index(first), index(second)]
    while len(terms) < count:
        terms.append(terms[-1] + terms[-2])
    return terms[:count]


def horadam(n: int, w0: int, w1: int, p: int, q: int, *, mod: int | None = None) -> int:
    """W(n), where W(0) = w0, W(1) = w1 and W(n) = p W(n-1) - q W(n-2)."""
    n, w0, w1, p, q = map(index, (n, w0, w1, p, q))
    for _ in range(n):
        w0, w1 = w1, _residue(p * w1 - q * w0, mod)
    if n < 0:
        if mod is None and q not in (1, -1):
            raise ValueError("n may be negative only if q is invertible")
        inverse = q if mod is None else pow(q, -1, _at_least(mod, "mod", 1))
        for _ in range(-n):
            w0, w1 = _residue((p * w0 - w1) * inverse, mod), w0
    return _residue(w0, mod)


def lucas_u(n: int, p: int, q: int, *, mod: int | None = None) -> int:
    """The Lucas sequence of the first kind."""
    return horadam(n, 0, 1, p, q, mod=mod)


def lucas_v(n: int, p: int, q: int, *, mod: int | None = None) -> int:
    """The Lucas sequence of the second kind."""
    return horadam(n, 2, p, p, q, mod=mod)


def gibonacci(n: int, g0: int, g1: int, *, mod: int | None = None) -> int:
    """G(n), where G(0) = g0, G(1) = g1 and G(n) = G(n-1) + G(n-2)."""
    return horadam(n, g0, g1, 1, -1, mod=mod)


def fib(n: int, *, mod: int | None = None) -> int:
    """The Fibonacci number F(n)."""
    return gibonacci(n, 0, 1, mod=mod)


def lucas(n: int, *, mod: int | None = None) -> int:
    """The Lucas number L(n)."""
    return gibonacci(n, 2, 1, mod=mod)


def fib_pair(n: int, *, mod: int | None = None) -> tuple[int, int]:
    """F(n) and F(n+1)."""
    return fib(n, mod=mod), fib(index(n) + 1, mod=mod)


def double_recurrence(
    m: int,
    n: int,
    *,
    along_m: Sequence[Callable[[int], int]],
    along_n: Sequence[Callable[[int], int]],
    mod: int | None = None,
) -> int:
    """H(m, n) = H(m-1, n-1) + H(m-2, n-2); H(i, j) = along_m[j](i) or along_n[i](j) at the edge."""
    m, n = _at_least(m, "m", 0), _at_least(n, "n", 0)
    for i, j in (0, 0), (1, 0), (0, 1), (1, 1):
        if _residue(index(along_m[j](i)) - index(along_n[i](j)), mod):
            raise ValueError(f"the boundaries disagree at the cell H({i}, {j})")
    diagonal: list[int] = []
    for back in range(min(m, n), -1, -1):
        i, j = m - back, n - back
        if j < 2:
            diagonal.append(index(along_m[j](i)))
        elif i < 2:
            diagonal.append(index(along_n[i](j)))
        else:
            diagonal = [diagonal[-1], diagonal[-1] + diagonal[-2]]
    return _residue(diagonal[-1], mod)


def spin(m: int, n: int, seeds: Sequence[int], *, mod: int | None = None) -> int:
    """H(m, n), with boundaries of Fibonacci type from H(0,0), H(1,0), H(1,1), H(0,1)."""
    a, b, c, d = seeds
    along_m = (lambda i: gibonacci(i, a, b), lambda i: gibonacci(i, d, c))
    along_n = (lambda j: gibonacci(j, a, d), lambda j: gibonacci(j, b, c))
    return double_recurrence(m, n, along_m=along_m, along_n=along_n, mod=mod)


def double_fib(m: int, n: int, *, mod: int | None = None) -> int:
    """F(m, n), with the boundaries F(i) and F(i+1) along both axes."""
    boundaries = (fib, lambda i: fib(i + 1))
    return double_recurrence(m, n, along_m=boundaries, along_n=boundaries, mod=mod)


def double_fib_ab(m: int, n: int, a: int, b: int, *, mod: int | None = None) -> int:
    """The paper's F_a^b(m, n), as it defines it."""
    m, n, a, b = _at_least(m, "m", 0), _at_least(n, "n", 0), index(a), index(b)
    return _residue(b * fib(n) * fib(abs(m - n) + 2) + a * fib(n - 1) * fib(abs(m - n)), mod)


def hosoya(m: int, n: int, *, mod: int | None = None) -> int:
    """f(m, n), which has the Fibonacci recurrence both in m and along diagonals."""
    m, n = _at_least(m, "m", 0), _at_least(n, "n", 0)
    if n > m:
        raise ValueError("n must be at most m")
    # From f(0,0) = f(1,0) = f(1,1) = f(2,1) = 1, go along the diagonals to f(n, n) and f(n+1, n).
    return gibonacci(m - n, gibonacci(n, 1, 1), gibonacci(n, 1, 1), mod=mod)


def table(
    m: int, n: int, seeds: Sequence[int] = (0, 1, 1, 1), *, mod: int | None = None
) -> list[list[int]]:
    """t[i][j] = H(i, j), for 0 <= i <= m and 0 <= j <= n."""
    m, n = _at_least(m, "m", 0), _at_least(n, "n", 0)
    a, b, c, d = seeds
    columns = _sequence(m + 1, a, b), _sequence(m + 1, d, c)
    t = [_sequence(n + 1, a, d), _sequence(n + 1, b, c)][: m + 1]
    for i in range(2, m + 1):
        t.append(
            [columns[j][i] if j < 2 else t[i - 1][j - 1] + t[i - 2][j - 2] for j in range(n + 1)]
        )
    return [[_residue(cell, mod) for cell in row] for row in t]


def weighted_sum(n: int, g0: int = 0, g1: int = 1, *, mod: int | None = None) -> int:
    """The sum of i G(i) for i = 1..n."""
    terms = _sequence(_at_least(n, "n", 0) + 1, g0, g1)
    return _residue(sum(i * term for i, term in enumerate(terms)), mod)


def fib_convolution(n: int, *, mod: int | None = None) -> int:
    """The sum of F(j) F(n-j) for j = 0..n."""
    terms = _sequence(_at_least(n, "n", 0) + 1, 0, 1)
    return _residue(sum(x * y for x, y in zip(terms, reversed(terms), strict=True)), mod)


def triangle_sum(
    n: int,
    seeds: Sequence[int] = (0, 1, 1, 1),
    *,
    upper: bool = False,
    diagonal: bool = True,
    mod: int | None = None,
) -> int:
    """The sum of H(i, j) over j <= i <= n, or over i <= j <= n if `upper`."""
    t = table(n, n, seeds)
    pairs = ((i, j) for i in range(len(t)) for j in range(i + 1 if diagonal else i))
    return _residue(sum(t[j][i] if upper else t[i][j] for i, j in pairs), mod)


def rectangle_sum(
    m: int, n: int, seeds: Sequence[int] = (0, 1, 1, 1), *, mod: int | None = None
) -> int:
    """The sum of H(i, j) over 0 <= i <= m and 0 <= j <= n."""
    return _residue(sum(map(sum, table(m, n, seeds))), mod)


def square_sum(n: int, seeds: Sequence[int] = (0, 1, 1, 1), *, mod: int | None = None) -> int:
    """The sum of H(i, j) over 0 <= i, j <= n."""
    return rectangle_sum(n, n, seeds, mod=mod)


def pisano_period(m: int) -> int:
    """The least k >= 1 with F(k) = 0 and F(k+1) = 1 modulo m."""
    m = _at_least(m, "m", 1)
    period, pair = 1, (1 % m, 1 % m)
    while pair != (0, 1 % m):
        period, pair = period + 1, (pair[1], sum(pair) % m)
    return period


def entry_point(m: int) -> int:
    """The least k >= 1 for which m divides F(k)."""
    m = _at_least(m, "m", 1)
    k, pair = 1, (1, 1)
    while pair[0] % m:
        k, pair = k + 1, (pair[1], sum(pair) % m)
    return k


def fib_index(x: int, *, at_least: bool = False) -> int | None:
    """The least n >= 0 with F(n) = x, or None; with `at_least`, the least with F(n) >= x."""
    n, pair = 0, (0, 1)
    while pair[0] < index(x):
        n, pair = n + 1, (pair[1], sum(pair))
    return n if at_least or pair[0] == x else None


def zeckendorf(x: int) -> list[int]:
    """The indices of the Fibonacci numbers that sum to x, each as large as it can be in turn."""
    x, indices = _at_least(x, "x", 0), []
    for k, term in reversed(list(enumerate(_sequence(3 * x.bit_length() // 2 + 3, 0, 1)))):
        if 0 < term <= x:
            x -= term
            indices.append(k)
    return indices


def _recurrence(signature: Sequence[int], initial: Sequence[int]) -> tuple[list[int], list[int]]:
    coefficients, terms = list(map(index, signature)), list(map(index, initial))
    if len(terms) < len(coefficients):
        raise ValueError("initial must have at least as many terms as signature")
    return coefficients, terms


def _following(coefficients: Sequence[int], terms: Sequence[int]) -> int:
    return sum(c * term for c, term in zip(coefficients, reversed(terms), strict=False))


def linear_recurrence(
    n: int,
    signature: Sequence[int],
    initial: Sequence[int],
    *,
    mod: int | None = None,
    offset: int = 0,
) -> int:
    """a(n) = signature[0] a(n-1) + signature[1] a(n-2) + ..., after `initial`, from a(offset)."""
    n, (coefficients, terms) = index(n) - index(offset), _recurrence(signature, initial)
    for _ in range(n):
        terms = [*terms, _residue(_following(coefficients, terms), mod)][1:]
    if n < 0:
        c = coefficients[-1] if coefficients else 0
        if not 0 < len(coefficients) == len(terms) or (mod is None and c not in (1, -1)):
            raise ValueError("n may be negative only if the rule can be read backwards")
        inverse = c if mod is None else pow(c, -1, _at_least(mod, "mod", 1))
        for _ in range(-n):
            *terms, last = terms
            terms.insert(0, _residue((last - _following(coefficients, terms)) * inverse, mod))
    return _residue(terms[0] if terms else 0, mod)


def recurrence_period(
    m: int, signature: Sequence[int], initial: Sequence[int], *, offset: int = 0
) -> Period:
    """The least start and period with a(n + period) = a(n) modulo m for all n >= start."""
    m, (coefficients, terms) = _at_least(m, "m", 1), _recurrence(signature, initial)
    window = tuple(term % m for term in terms)
    seen: dict[tuple[int, ...], int] = {}
    while window not in seen:
        seen[window] = len(seen)
        window = (*window, _following(coefficients, window) % m)[1:]
    return Period(seen[window] + index(offset), len(seen) - seen[window])


def _solution(rows: list[list[Any]], unknowns: int, mod: int | None) -> list[Any] | None:
    """Of linear equations whose last entries are their right-hand sides, if there is just one."""
    for i in range(unknowns):
        rows[i:] = sorted(rows[i:], key=lambda row: not row[i])
        if not rows[i][i]:
            return None
        inverse = Fraction(1, rows[i][i]) if mod is None else pow(rows[i][i], -1, mod)
        pivot = [_residue(x * inverse, mod) for x in rows[i]]
        rows = [
            [_residue(x - row[i] * y, mod) for x, y in zip(row, pivot, strict=True)] for row in rows
        ]
        rows[i] = pivot
    return None if any(row[-1] for row in rows[unknowns:]) else [row[-1] for row in rows[:unknowns]]


def find_recurrence(terms: Sequence[int], *, mod: int | None = None) -> Recurrence | None:
    """The recurrence with integer coefficients and the fewest initial terms that yields `terms`."""
    values = [_residue(index(term), mod) for term in terms]
    for length in range(len(values) // 2):
        windows = [values[i : i + length + 1] for i in range(len(values) - length)]
        coefficients = _solution(windows, length, mod)
        if coefficients is not None and all(c.denominator == 1 for c in coefficients):
            while coefficients and not coefficients[0]:
                del coefficients[0]
            return Recurrence(tuple(map(int, reversed(coefficients))), tuple(values[:length]))
    return None
