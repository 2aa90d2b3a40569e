"""The double recurrence on any boundaries."""

from collections.abc import Callable, Sequence
from typing import SupportsIndex, TypeAlias

from dfib._arithmetic.aliases import Modulus
from dfib._arithmetic.arguments import at_least, integer, modulus_of
from dfib._arithmetic.integers import least_residue
from dfib._functions.fibonacci import gibonacci
from dfib._integer import Integer
from dfib._system.errors import FOR_RESIDUES, advised

Boundary: TypeAlias = Callable[[int], SupportsIndex]


def _boundaries(pair: Sequence[Boundary], name: str) -> Callable[[int, int], int]:
    """Checks a pair of functions, and returns one that reads entry i of function 0 or 1."""
    if not (isinstance(pair, Sequence) and len(pair) == 2 and all(map(callable, pair))):
        raise TypeError(f"{name} must be a pair of functions")
    return lambda which, i: integer(pair[which](int(i)), f"each value of {name}[{which}]")


def double_recurrence(
    m: SupportsIndex,
    n: SupportsIndex,
    *,
    along_m: Sequence[Boundary],
    along_n: Sequence[Boundary],
    mod: Modulus = None,
) -> Integer:
    """H(m, n) = H(m-1, n-1) + H(m-2, n-2) on any boundaries, for m, n >= 0.

    along_m = (f0, f1) gives H(i, 0) = f0(i) and H(i, 1) = f1(i); along_n = (g0, g1) gives
    H(0, j) = g0(j) and H(1, j) = g1(j). They must agree at the four cells that they share,
    modulo `mod` if it is given, and are called at most ten times in all.

    >>> squares = (lambda i: i * i, lambda i: i * i + 1)
    >>> double_recurrence(10, 4, along_m=squares, along_n=squares)
    mpz(222)
    """
    m, n = at_least(m, "m", 0), at_least(n, "n", 0)
    modulus = modulus_of(mod)
    row, column = _boundaries(along_m, "along_m"), _boundaries(along_n, "along_n")
    for i, j in (0, 0), (1, 0), (0, 1), (1, 1):
        difference = row(j, i) - column(i, j)
        if least_residue(difference, modulus):
            raise ValueError(
                f"the boundaries disagree at the cell H({i}, {j}): "
                f"along_m[{j}]({i}) must equal along_n[{i}]({j})"
            )
    # The diagonal through (m, n) has the Fibonacci recurrence, and starts on the boundaries.
    boundary, steps, start = (row, n, m - n) if m >= n else (column, m, n - m)
    first = boundary(0, start) if steps != 1 else 0
    second = boundary(1, start + 1) if steps != 0 else 0
    with advised(FOR_RESIDUES if modulus is None else ""):
        return gibonacci(steps, first, second, mod=modulus)
