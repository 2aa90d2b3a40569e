"""`dfib.arrays` against one call for each element."""

import random

import numpy as np
import pandas as pd
import pytest
from gmpy2 import mpz
from support import run_python

import dfib
from dfib import arrays, reference

RNG = random.Random(3)
SEEDS = (2**64 - 1, -3, 10**40, -(2**63))


def words(bits, count=300, dtype=np.uint64):
    """With both extremes of that many bits."""
    numbers = [2**bits - 1, 1, 2 ** (bits - 1), *(RNG.getrandbits(bits) | 1 for _ in range(count))]
    return np.array(numbers, dtype)


def check(name, *arguments, mod):
    seeds = [x for x in arguments if isinstance(x, tuple)]
    columns = np.broadcast_arrays(
        *(np.array(x, object) for x in (mod, *arguments) if x is not SEEDS)
    )
    function, rows = getattr(dfib, name), zip(*(column.flat for column in columns), strict=True)
    found = getattr(arrays, name)(*arguments, mod=mod)
    assert (found.dtype, found.shape) == (np.uint64, columns[0].shape)
    assert found.ravel().tolist() == [function(*row, *seeds, mod=m) for m, *row in rows]


@pytest.mark.parametrize("bits", [1, 2, 20, 40, 47, 48, 49, 63, 64])
def test_each_size_of_modulus(kernel, bits):
    mod = words(bits)
    for n in words(64), words(5):
        check("fib", n, mod=mod)
        check("lucas", n, mod=mod)
        check("lucas_u", n, words(64), -words(63, dtype=np.int64), mod=mod)
        check("lucas_v", n, mod - 1, mod // 2, mod=mod)
        check("double_fib", n, n[::-1], mod=mod)
        check("spin", n, words(64), SEEDS, mod=mod)


def test_negative_and_huge_indices():
    n = [*range(-40, 40), -(2**63)]
    for name in "fib", "lucas":
        check(name, n, mod=[[1], [55], [2**64 - 1]])
        check(name, [-1, 2**63, mpz(10) ** 30], mod=1000)
    for name in "lucas_u", "lucas_v":
        check(name, n, 10**30, [[1], [-1], [2]], mod=77)
    check("spin", [10**30, 5], 2**63, SEEDS, mod=97)
    with pytest.raises(ValueError, match="n may be negative only if"):
        arrays.lucas_u([1, -1], 3, 2, mod=4)


def test_dtypes_strides_and_containers():
    expected = [[reference.fib(n, mod=100) for n in range(i, 60, 20)] for i in range(20)]
    for dtype in "i1", "u1", "i2", ">u4", ">i8", "u8", object:
        n = np.arange(60).astype(dtype).reshape(3, 20).T
        assert arrays.fib(n, mod=np.int8(100)).tolist() == expected
        assert arrays.fib(n[::-1, ::2], mod=100).tolist() == [row[::2] for row in expected[::-1]]
    for n in range(10, 13), pd.Series([10, 11, 12]), pd.Series([10, 11, 12], dtype="Int64"):
        assert arrays.fib(n, mod=100).tolist() == [55, 89, 44]
    assert (arrays.fib(10, mod=7), arrays.fib([], mod=7).shape) == (6, (0,))


@pytest.mark.large
def test_many_blocks_on_threads(kernel, threads):
    expected = list(dfib.sequence(dfib.fib, range(300_001), mod=10**12))
    assert arrays.fib(np.arange(300_001), mod=10**12).tolist() == expected


@pytest.mark.parametrize(
    ("n", "mod", "error", "message"),
    [
        (np.array([1.0]), 7, TypeError, "n must hold integers, not float64"),
        ([1, 2.0], 7, TypeError, "each of n must be an integer, not float"),
        ("12", 7, TypeError, "each of n must be an integer, not str"),
        (np.ma.array([1, 2], mask=[0, 1]), 7, ValueError, "n must have no masked"),
        (5, [7, 0], ValueError, "mod must be at least 1"),
        (5, 2**64, ValueError, r"mod must be below 2\^64"),
        (5, None, TypeError, "each of mod must be an integer"),
        ([1, 2], [3, 4, 5], ValueError, r"n has \(2,\), .*mod has \(3,\)"),
    ],
)
def test_bad_arguments(n, mod, error, message):
    with pytest.raises(error, match=message):
        arrays.fib(n, mod=mod)


def test_tables_and_periods():
    for m, n in (0, 0), (0, 5), (5, 0), (1, 1), (9, 13), (13, 2):
        for mod in 1, 1000, 2**64 - 1:
            assert arrays.table(m, n, SEEDS, mod=mod).tolist() == reference.table(
                m, n, SEEDS, mod=mod
            )
    with pytest.raises(MemoryError, match="ask for a smaller array"):
        arrays.table(10**30, 10**9, mod=5)
    assert arrays.pisano_period([[1, 2], [10, 1000]]).tolist() == [[1, 3], [60, 1500]]
    with pytest.raises(OverflowError, match=r"dfib\.pisano_period"):
        arrays.pisano_period([2 * 5**27])


def test_without_numpy():
    result = run_python("import sys; sys.modules['numpy'] = None; from dfib import arrays")
    assert "dfib.arrays needs NumPy" in result.stderr.splitlines()[-1]


def test_a_missing_value_is_named():
    with pytest.raises(TypeError, match="n must have no missing values"):
        arrays.fib(pd.Series([1, None], dtype="Int64"), mod=7)
    assert arrays.fib(pd.Series([10, 11], dtype="Int64"), mod=7).tolist() == [6, 5]
