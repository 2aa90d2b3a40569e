"""Arguments as NumPy arrays of words, and residues for them a block at a time."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, TypeAlias

from dfib._arithmetic.arguments import integer
from dfib._arithmetic.gmp import require_memory
from dfib._arithmetic.kernel import checkpoint
from dfib._ladders.buffers import fill_horadam, fill_recurrence
from dfib._system.errors import advised

try:
    import numpy as np
    from numpy.typing import NDArray
except ModuleNotFoundError:
    raise ModuleNotFoundError(
        "dfib.arrays needs NumPy: run pip install numpy", name="numpy"
    ) from None

Array: TypeAlias = NDArray[Any]
Residues: TypeAlias = NDArray[np.uint64]

_BLOCK_LENGTH = 1 << 17


def integer_array(value: object, name: str, lowest: int | None = None) -> Array:
    """Of an integer dtype, or of Python's integers if no dtype holds them all."""
    if np.any(getattr(value, "isna", bool)()):  # pandas would hide these in floats
        raise TypeError(f"{name} must have no missing values")
    array = np.asarray(value)
    if np.ma.is_masked(value):
        raise ValueError(f"{name} must have no masked elements")
    if array.dtype.kind not in "iuO" and array.size and hasattr(value, "dtype"):
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    if array.dtype.kind not in "iu":  # NumPy makes floats of a list such as [-1, 2**63]
        given = np.asarray(value, dtype=object)
        numbers = [int(integer(x, f"each of {name}")) for x in given.flat]
        low, high = min(numbers, default=0), max(numbers, default=0)
        unsigned = "u8" if low >= 0 and high < 2**64 else "O"
        kind = "i8" if low >= -(2**63) and high < 2**63 else unsigned
        array = np.array(numbers, dtype=kind).reshape(given.shape)
    if lowest is not None and array.size and array.min() < lowest:
        raise ValueError(f"{name} must be at least {lowest}")
    return array


def moduli(mod: object) -> Array:
    array = integer_array(mod, "mod", 1)
    if array.dtype == object:
        raise ValueError("mod must be below 2^64")
    return array


def new_residues(shape: tuple[int, ...]) -> Residues:
    with advised("ask for a smaller array"):
        require_memory(min(8 * prod(shape), 2**100))
        return np.empty(shape, np.uint64)


def in_blocks(block: Callable[..., Array], **arrays: Array) -> Residues:
    """Broadcasts the arrays, and calls `block` on one-dimensional pieces of them. Those that the
    user did not give have names that start with an underscore."""
    try:
        out = new_residues(np.broadcast_shapes(*(array.shape for array in arrays.values())))
    except ValueError:
        given = {name: array for name, array in arrays.items() if name[0] != "_"}
        shapes = ", ".join(f"{name} has {array.shape}" for name, array in given.items())
        raise ValueError(f"the shapes must broadcast together, but {shapes}") from None
    kinds = [{"i": "i8", "u": "u8", "O": "O"}[array.dtype.kind] for array in arrays.values()]
    pieces: Any = np.nditer(
        [out, *arrays.values()],
        flags=["external_loop", "buffered", "zerosize_ok", "refs_ok"],
        op_flags=[["writeonly"], *[["readonly"]] * len(arrays)],  # type: ignore[list-item]
        op_dtypes=["u8", *kinds],
        buffersize=_BLOCK_LENGTH,
    )
    with pieces:
        for result, *inputs in pieces:
            checkpoint(pieces.iterindex / out.size)
            result[...] = block(*inputs)
    return out[()]


def one_by_one(function: Callable[..., Any], mod: Array, *arrays: Array) -> list[int]:
    """For the elements that words cannot hold."""
    rows = zip(mod.tolist(), *(array.tolist() for array in arrays), strict=True)
    return [int(function(*arguments, mod=modulus)) for modulus, *arguments in rows]


def _signed(value: Array | int, mod: Array) -> Array:
    """Congruent, as int64."""
    array = np.broadcast_to(value, mod.shape)
    if array.dtype == object:
        array = (array % mod.astype(object)).astype(np.uint64)
    if array.dtype.kind == "u" and array.max() >= 2**63:
        array = array % mod
        array = np.where(array >= 2**63, array - mod, array).view(np.int64)
    return array.astype(np.int64, copy=False)


def horadam_residues(n: Array, mod: Array, *w0_w1_p_q: Array | int) -> Residues:
    """A block of Horadam numbers, where n and mod are words that are not negative."""
    out, mod = np.empty(len(n), np.uint64), mod.view(np.uint64)
    fill_horadam(out, n, mod, *(_signed(value, mod) for value in w0_w1_p_q))
    return out


def recurrence_residues(
    n: Array, mod: Array, signature: Sequence[int], initial: Sequence[int]
) -> Residues:
    """The same for a recurrence of order d, from 1 to LANE_ORDER, with d initial terms."""
    out, mod = np.empty(len(n), np.uint64), mod.view(np.uint64)
    columns = (
        [_signed(integer_array(x, "signature"), mod) for x in part] for part in (signature, initial)
    )
    fill_recurrence(out, n, mod, *columns)
    return out
