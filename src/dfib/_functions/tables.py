"""Whole tables of a spin function, at one addition a cell."""

from collections.abc import Iterator
from itertools import islice
from typing import SupportsIndex

from dfib._arithmetic.aliases import Modulus, Seeds
from dfib._arithmetic.arguments import DOUBLE_FIBONACCI, at_least, four_seeds, required_modulus
from dfib._arithmetic.gmp import require_holdable, require_memory, secure_for_gmp
from dfib._arithmetic.integers import least_residue
from dfib._arithmetic.kernel import checkpoint
from dfib._integer import Integer, mpz
from dfib._system.errors import advised

_CELL_BYTES = 100  # a list's pointer, an mpz object, and malloc's overhead on its limbs
_ROW_BYTES = 96
_CHECKPOINT_CELLS = 4096


def _bytes_needed(m: int, n: int, seeds: tuple[int, ...], modulus: int | None) -> int:
    # H(i, j) has about 0.694 max(i, j) bits more than the seeds.
    seed_bits, longer, shorter = max(seed.bit_length() for seed in seeds), max(m, n), min(m, n)
    mean_growth = (3 * longer + shorter * shorter // (longer + 1)) * 695 // 6000
    cell_bits = seed_bits and seed_bits + mean_growth
    if modulus is None:
        require_holdable(seed_bits and seed_bits + longer * 694 // 1000)
    elif min(seeds) < 0 or modulus.bit_length() < cell_bits:
        cell_bits = modulus.bit_length()
    needed = (m + 1) * ((n + 1) * (_CELL_BYTES + cell_bits // 8) + _ROW_BYTES)
    if needed.bit_length() > 64:  # too large even to pass on as a float
        require_memory(needed)
    return needed


def _sequence(first: mpz, second: mpz, modulus: int | None) -> Iterator[mpz]:
    yield first
    while True:
        yield second
        first, second = second, first + second
        if modulus is not None and second >= modulus:
            second -= modulus


def rows(m: int, n: int, seeds: tuple[int, ...], modulus: int | None) -> Iterator[list[Integer]]:
    """Rows 0 to m, each of n + 1 cells, holding on to only the last two."""
    a, b, c, d = (least_residue(seed, modulus) for seed in seeds)
    # Comprehensions, since list() and map() would not let Ctrl-C in.
    older = [cell for cell in islice(_sequence(a, d, modulus), n + 1)]  # noqa: C416
    yield older
    if m == 0:
        return
    old = [cell for cell in islice(_sequence(b, c, modulus), n + 1)]  # noqa: C416
    yield old
    columns = [_sequence(a, b, modulus), _sequence(d, c, modulus)][: n + 1]
    rows_per_checkpoint = 1 + _CHECKPOINT_CELLS // (n + 1)
    for i, start in enumerate(islice(zip(*columns, strict=True), 2, m + 1), 2):
        above = zip(old[1:-1], older, strict=False)
        if modulus is None:
            rest = [x + y for x, y in above]
        else:
            rest = [total - modulus if (total := x + y) >= modulus else total for x, y in above]
        older, old = old, [*start, *rest]
        yield old
        if i % rows_per_checkpoint == 0:
            checkpoint(i / m)


def table(
    m: SupportsIndex,
    n: SupportsIndex,
    seeds: Seeds = DOUBLE_FIBONACCI,
    *,
    mod: Modulus = None,
) -> list[list[Integer]]:
    """The spin function as lists: t[i][j] = H(i, j), for 0 <= i <= m and 0 <= j <= n.

    >>> table(2, 1)
    [[mpz(0), mpz(1)], [mpz(1), mpz(1)], [mpz(1), mpz(2)]]
    """
    m, n, start = at_least(m, "m", 0), at_least(n, "n", 0), four_seeds(seeds)
    modulus = None if mod is None else mpz(required_modulus(mod))
    with advised("ask for a smaller table" + (", or use mod=" if mod is None else "")):
        secure_for_gmp(_bytes_needed(m, n, start, modulus))
    return list(rows(m, n, start, modulus))
