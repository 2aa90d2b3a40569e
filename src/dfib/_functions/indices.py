"""From a number back to the indices of Fibonacci numbers."""

import math
from bisect import bisect_right
from typing import SupportsIndex

from dfib._arithmetic.arguments import at_least as bounded
from dfib._arithmetic.arguments import integer
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.integers import divide, multiply
from dfib._arithmetic.kernel import checkpoint
from dfib._functions.fibonacci import fib, fib_pair
from dfib._integer import Integer, mpz

_FILTER = 2**61 - 1  # almost every other number differs from F(n) modulo this
_GREEDY_INDEX = 512  # up to here, subtracting from a table beats splitting
_INDEX_BYTES = 100  # an mpz in a list


def _nearest_index(x: int) -> int:
    """For x >= 2, the n with F(n) = x if there is one, and always one with F(n-1) < x < F(n+1)."""
    dropped = max(0, x.bit_length() - 62)
    log = math.log(int(x >> dropped)) + dropped * math.log(2) + math.log(5) / 2
    return math.floor(log / math.asinh(0.5) + 0.5)


def fib_index(x: SupportsIndex, *, at_least: bool = False) -> Integer | None:
    """The least n >= 0 with F(n) = x, or None; with `at_least`, the least with F(n) >= x.

    >>> fib_index(144), fib_index(145), fib_index(145, at_least=True)
    (mpz(12), None, mpz(13))
    """
    x = integer(x, "x")
    if x < 2:
        return mpz(max(x, 0)) if x >= 0 or at_least else None
    n = _nearest_index(x)
    if at_least:
        return mpz(n + (fib(n) < x))
    return mpz(n) if fib(n, mod=_FILTER) == x % _FILTER and fib(n) == x else None


class _Zeckendorf:
    """Splits a sum of Fibonacci numbers into the terms above an index and those below it.

    If h is the sum of the F(i), the sum of the F(i + k) is h F(k-1) + s F(k), where s is the sum
    of the F(i + 1), which is floor((h + 1) phi) - 1. That rises with h, by steps that leave room
    for every sum of lower terms. So the top part is the largest h for which it is at most x.
    """

    def __init__(self, top: int) -> None:
        self.indices: list[mpz] = []
        self._top = top
        self._table = [int(fib(i)) for i in range(min(top, _GREEDY_INDEX) + 1)]
        self._pairs: dict[int, tuple[mpz, mpz]] = {}

    def _shifted(self, h: mpz, before: mpz, at: mpz) -> mpz:
        # For a < F(k), a phi and a F(k+1) / F(k) have the same floor.
        following = h + divide(multiply(h + 1, before), at)[0]
        return multiply(h, before) + multiply(following, at)

    def add(self, x: int, top: int, shift: int) -> None:
        """Appends the indices of x < F(top), each raised by `shift`."""
        if top <= _GREEDY_INDEX or not x:
            x = int(x)
            while x:
                index = bisect_right(self._table, x) - 1
                self.indices.append(mpz(index + shift))
                x -= self._table[index]
            return
        k = top // 2 + 2
        if k not in self._pairs:
            self._pairs[k] = fib_pair(k - 1)
        before, at = self._pairs[k]
        high = divide(x, at + 2 * before)[0] + 1  # L(k) is nearly phi^k
        while (low := x - self._shifted(high, before, at)) < 0:
            high -= 1
        self.add(high, top - k, shift + k)
        checkpoint(1 - (shift + k) / self._top)
        self.add(low, k + 2, shift)


def zeckendorf(x: SupportsIndex) -> list[Integer]:
    """The falling indices k >= 2, no two adjacent, of the Fibonacci numbers that sum to x >= 0.

    >>> [int(k) for k in zeckendorf(100)]
    [11, 6, 4]
    """
    x = bounded(x, "x", 0)
    top = _nearest_index(max(x, 2)) + 1
    secure_for_gmp(_INDEX_BYTES * top // 2)
    splitter = _Zeckendorf(top)
    splitter.add(x, top, 0)
    return splitter.indices
