"""Residues for whole arrays of indices and moduli, on vector lanes and threads. It needs NumPy.

Each function is its namesake in `dfib`, with a required `mod` below 2^64. The numbers may be arrays
of any integer dtype, lists or pandas columns. They broadcast as in NumPy, and results are `uint64`.

>>> fib([10, 11, 12], mod=[[10], [100]]).tolist()
[[5, 9, 4], [55, 89, 44]]
"""

from functools import partial
from typing import SupportsIndex

from dfib._arithmetic.aliases import Seeds
from dfib._arithmetic.arguments import DOUBLE_FIBONACCI, at_least, four_seeds
from dfib._functions import paper, pisano, recurrences
from dfib._functions.broadcasting import (
    Array,
    Residues,
    horadam_residues,
    in_blocks,
    integer_array,
    moduli,
    new_residues,
    one_by_one,
)
from dfib._ladders.buffers import fill_table

# These follow the module that explains their absence.
import numpy as np  # isort: skip
from numpy.typing import ArrayLike  # isort: skip

__all__ = ["double_fib", "fib", "lucas", "lucas_u", "lucas_v", "pisano_period", "spin", "table"]


def _lucas_block(first_kind: bool, n: Array, p: Array, q: Array, mod: Array) -> Array:
    function = recurrences.lucas_u if first_kind else recurrences.lucas_v
    if n.dtype == object:
        return np.array(one_by_one(function, mod, n, p, q), np.uint64)
    w0, w1 = (0, 1) if first_kind else (2, p)
    if n.min() >= 0:
        return horadam_residues(n, mod, w0, w1, p, q)
    # U(-n) = -U(n) / q^n and V(-n) = V(n) / q^n
    out, mod = horadam_residues(abs(n), mod, w0, w1, p, q), mod.view(np.uint64)
    negated = (n < 0) & (((q == -1) & (n % 2 == 1)) != first_kind) & (out != 0)
    out[negated] = (mod - out)[negated]
    divided = (n < 0) & (q != 1) & (q != -1)
    out[divided] = one_by_one(function, mod[divided], n[divided], p[divided], q[divided])
    return out


def _lucas(first_kind: bool, n: ArrayLike, p: ArrayLike, q: ArrayLike, mod: ArrayLike) -> Residues:
    n, p, q = integer_array(n, "n"), integer_array(p, "p"), integer_array(q, "q")
    return in_blocks(partial(_lucas_block, first_kind), n=n, p=p, q=q, mod=moduli(mod))


def lucas_u(n: ArrayLike, p: ArrayLike, q: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Lucas sequence of the first kind, U(n)."""
    return _lucas(True, n, p, q, mod)


def lucas_v(n: ArrayLike, p: ArrayLike, q: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Lucas sequence of the second kind, V(n)."""
    return _lucas(False, n, p, q, mod)


def fib(n: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Fibonacci numbers F(n)."""
    return lucas_u(n, 1, -1, mod=mod)


def lucas(n: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Lucas numbers L(n)."""
    return lucas_v(n, 1, -1, mod=mod)


def _spin_block(seeds: tuple[int, ...], m: Array, n: Array, mod: Array) -> Array:
    if object in (m.dtype, n.dtype):
        return np.array(one_by_one(partial(paper.spin, seeds=seeds), mod, m, n), np.uint64)
    m, n = m.view(np.uint64), n.view(np.uint64)
    a, b, c, d = (integer_array(seed, "seeds") for seed in seeds)
    out, steps = np.empty(len(m), np.uint64), np.minimum(m, n)
    gap = np.maximum(m, n) - steps
    # A diagonal has the Fibonacci recurrence, and starts from the boundaries on its side.
    for side, along, across in (m >= n, b, d), (m < n, d, b):
        if side.any():
            following = integer_array(int(across) + int(c), "seeds")
            first = horadam_residues(gap[side], mod[side], a, along, 1, -1)
            second = horadam_residues(gap[side], mod[side], c, following, 1, -1)
            out[side] = horadam_residues(steps[side], mod[side], first, second, 1, -1)
    return out


def spin(m: ArrayLike, n: ArrayLike, seeds: Seeds, *, mod: ArrayLike) -> Residues:
    """The spin function H(m, n), from four integers."""
    m, n = integer_array(m, "m", 0), integer_array(n, "n", 0)
    return in_blocks(partial(_spin_block, four_seeds(seeds)), m=m, n=n, mod=moduli(mod))


def double_fib(m: ArrayLike, n: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The double-recurrence Fibonacci numbers F(m, n)."""
    return spin(m, n, DOUBLE_FIBONACCI, mod=mod)


def table(
    m: SupportsIndex, n: SupportsIndex, seeds: Seeds = DOUBLE_FIBONACCI, *, mod: SupportsIndex
) -> Residues:
    """t[i, j] = H(i, j), for 0 <= i <= m and 0 <= j <= n.

    >>> table(2, 3, mod=3).tolist()
    [[0, 1, 1, 2], [1, 1, 2, 0], [1, 2, 1, 0]]
    """
    rows, width = int(at_least(m, "m", 0)) + 1, int(at_least(n, "n", 0)) + 1
    start, modulus = four_seeds(seeds), int(moduli(at_least(mod, "mod", 1)))
    out = new_residues((rows, width))
    fill_table(out, width, start, modulus)
    return out


def _periods_block(m: Array) -> Array:
    periods = [int(pisano.pisano_period(modulus)) for modulus in m.tolist()]
    if max(periods) >= 2**64:
        raise OverflowError("the period for one of m is 2^64 or more; use dfib.pisano_period")
    return np.array(periods, np.uint64)


def pisano_period(m: ArrayLike) -> Residues:
    """The periods of the Fibonacci numbers modulo m."""
    return in_blocks(_periods_block, m=integer_array(m, "m", 1))
