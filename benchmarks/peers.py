"""Other ways to compute F(n), L(n) and F(m, n): each one that is installed."""

import decimal
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import gmpy2


class Peer(NamedTuple):
    fib: Callable[[int], Any]
    lucas: Callable[[int], Any]
    pair: Callable[[int], tuple[Any, Any]]  # F(n) and F(n-1)
    largest: int  # beyond this index it takes too long

    def double_fib(self, m: int, n: int) -> Any:
        """The paper's closed form, for m >= n."""
        (at_n, before_n), (at_gap, before_gap) = self.pair(n), self.pair(m - n)
        return at_n * (2 * at_gap + before_gap) + before_n * at_gap


def _from_fib(fib: Callable[[int], Any], largest: int) -> Peer:
    """For libraries that have only F."""
    return Peer(fib, lambda n: fib(n - 1) + fib(n + 1), lambda n: (fib(n), fib(n - 1)), largest)


def installed() -> dict[str, Peer]:
    peers = {"gmpy2": Peer(gmpy2.fib, gmpy2.lucas, gmpy2.fib2, 10**10)}
    with suppress(ImportError):
        import flint

        peers["python-flint"] = _from_fib(flint.fmpz.fib_ui, 2 * 10**8)
    with suppress(ImportError):
        import sympy

        def uncached(n: int) -> Any:
            sympy.core.cache.clear_cache()
            return sympy.fibonacci(n)

        peers["SymPy"] = _from_fib(uncached, 2 * 10**7)
    with suppress(ImportError):
        import cypari2

        pari = cypari2.Pari(size=1 << 30)
        peers["PARI/GP"] = _from_fib(pari.fibonacci, 2 * 10**8)
    return peers


def fib_by_decimal_module(n: int) -> str:
    """Doubling on the standard library's decimal numbers, which print without conversion."""
    with decimal.localcontext(decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX)):
        before, at, sign = decimal.Decimal(1), decimal.Decimal(0), 1
        for bit in f"{n // 2:b}":
            before, at = before * before, at * at
            before, after = before + at, 4 * at - before + 2 * sign
            before, at, sign = (
                (after - before, after, -1) if bit == "1" else (before, after - before, 1)
            )
        lucas = 2 * before + at
        return str(lucas * (before + at) - sign if n & 1 else lucas * at)
