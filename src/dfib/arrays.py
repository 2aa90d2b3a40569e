"""Residues for whole arrays of indices and moduli, on vector lanes and threads. It needs NumPy.

Each function is its namesake in `dfib`, with a required `mod` below 2^64. The numbers may be arrays
of any integer dtype, lists or pandas columns. They broadcast as in NumPy, and results are `uint64`.

>>> fib([10, 11, 12], mod=[[10], [100]]).tolist()
[[5, 9, 4], [55, 89, 44]]
"""

from collections.abc import Callable
from functools import partial
from typing import SupportsIndex

from dfib._algebra.records import LinearRecurrence
from dfib._algebra.terms import undone
from dfib._arithmetic.aliases import Integers, Seeds
from dfib._arithmetic.arguments import (
    DOUBLE_FIBONACCI,
    at_least,
    four_seeds,
    integer,
    recurrence_of,
)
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
    recurrence_residues,
)
from dfib._ladders.buffers import LANE_ORDER, fill_table

# These follow the module that explains their absence.
import numpy as np  # isort: skip
from numpy.typing import ArrayLike  # isort: skip

__all__ = [
    "double_fib",
    "entry_point",
    "fib",
    "linear_recurrence",
    "lucas",
    "lucas_u",
    "lucas_v",
    "pisano_period",
    "spin",
    "table",
]


def __dir__() -> list[str]:
    return __all__


def _horadam_block(n: Array, w0: Array, w1: Array, p: Array, q: Array, mod: Array) -> Array:
    if n.dtype == object:
        return np.array(one_by_one(recurrences.horadam, mod, n, w0, w1, p, q), np.uint64)
    if n.min() >= 0:
        return horadam_residues(n, mod, w0, w1, p, q)
    out = horadam_residues(np.maximum(n, 0), mod, w0, w1, p, q)
    back = (n < 0) & (abs(q) == 1) & (abs(p // 2) < 2**61)  # where words can read it backwards
    if back.any():
        unit = -q[back].astype("i8")
        p_back, c_back = undone((p[back].astype("i8"), unit), unit, np.multiply)
        out[back] = horadam_residues(1 - n[back], mod[back], w1[back], w0[back], p_back, -c_back)
    rest = (n < 0) & ~back
    out[rest] = one_by_one(recurrences.horadam, *(x[rest] for x in (mod, n, w0, w1, p, q)))
    return out


def _horadam(mod: ArrayLike, **given: ArrayLike) -> Residues:
    n, p, q, w0, w1 = (integer_array(given[name], name) for name in ("n", "p", "q", "w0", "w1"))
    return in_blocks(_horadam_block, n=n, _w0=w0, _w1=w1, p=p, q=q, mod=moduli(mod))


def lucas_u(n: ArrayLike, p: ArrayLike, q: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Lucas sequence of the first kind, U(n)."""
    return _horadam(mod, n=n, w0=0, w1=1, p=p, q=q)


def lucas_v(n: ArrayLike, p: ArrayLike, q: ArrayLike, *, mod: ArrayLike) -> Residues:
    """The Lucas sequence of the second kind, V(n)."""
    return _horadam(mod, n=n, w0=2, w1=p, p=p, q=q)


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


def _recurrence_block(recurrence: LinearRecurrence, n: Array, mod: Array) -> Array:
    offset, signature, initial = recurrence.offset, recurrence.signature, recurrence.initial
    out, order = np.empty(len(n), np.uint64), len(signature)
    first = int(offset) + len(initial) - order  # the lanes start from the last d initial terms
    on_lanes = np.zeros(len(n), bool)
    if n.dtype != object and 0 < order <= LANE_ORDER and abs(first) < 2**62:
        on_lanes = n >= max(first, np.iinfo(n.dtype).min)
        on_lanes &= n <= min(first + 2**64 - 1, np.iinfo(n.dtype).max)
    if on_lanes.any():
        steps = n[on_lanes].view(np.uint64) - np.uint64(first % 2**64)
        out[on_lanes] = recurrence_residues(steps, mod[on_lanes], signature, initial[-order:])
    rest = ~on_lanes
    out[rest] = one_by_one(partial(recurrences.term_at, recurrence), mod[rest], n[rest])
    return out


def linear_recurrence(
    n: ArrayLike,
    signature: Integers,
    initial: Integers,
    *,
    mod: ArrayLike,
    offset: SupportsIndex = 0,
) -> Residues:
    """Terms of one linear recurrence.

    >>> linear_recurrence([5, 6, 7], (0, 1, 1), (3, 0, 2), mod=[5, 6, 7]).tolist()
    [0, 5, 0]
    """
    first = integer(offset, "offset")
    recurrence = LinearRecurrence(*recurrence_of(signature, initial), first)
    return in_blocks(
        partial(_recurrence_block, recurrence), n=integer_array(n, "n"), mod=moduli(mod)
    )


def _each_modulus(function: Callable[[int], int], m: Array) -> Array:
    found = [int(function(modulus)) for modulus in m.tolist()]
    if max(found) >= 2**64:
        name = function.__name__
        raise OverflowError(f"the result for one of m is 2^64 or more; use dfib.{name}")
    return np.array(found, np.uint64)


def pisano_period(m: ArrayLike) -> Residues:
    """The periods of the Fibonacci numbers modulo m."""
    return in_blocks(partial(_each_modulus, pisano.pisano_period), m=integer_array(m, "m", 1))


def entry_point(m: ArrayLike) -> Residues:
    """For each m, the least k >= 1 for which m divides F(k)."""
    return in_blocks(partial(_each_modulus, pisano.entry_point), m=integer_array(m, "m", 1))
