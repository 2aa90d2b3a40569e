"""Factoring past a machine word, with proof and on a budget.

FLINT takes the short steps here. Its quadratic sieve can hang, and aborts if it cannot write to
/tmp, and its longer searches and proofs take any time: so those run in a child process.
"""

import os
import time
from collections import Counter

from gmpy2 import remove

from dfib._algebra import splitting
from dfib._arithmetic.library import using_flint
from dfib._integer import mpz
from dfib._system.child import run_script

_SEARCH_SECONDS = 4.0  # in all, for numbers past the sieve's reach
_SIEVE_SECONDS = 60.0  # for each number within it: many times what it should need

# The bits in a number, and in the factors that are looked for in it within about 0.1 s.
_QUICK_SEARCHES = ((128, 40), (256, 32), (1024, 24), (4096, 15))
_QUICK_PROOF_BITS = 256


class Factoriser:
    def __init__(self, subject: str) -> None:
        self._subject, self._seconds_left = subject, _SEARCH_SECONDS

    def factor(self, number: int) -> Counter[int]:
        """The primes of a number >= 1, with their exponents."""
        primes: Counter[int] = Counter()
        rest, pending = mpz(number), []
        for p in 2, 3, 5, 7, 11, 13:  # their powers are the usual long moduli
            rest, primes[p] = remove(rest, p)
        if rest > 1:
            pending.append((int(rest), 1))
        while pending:
            n, times = pending.pop()
            factors = self._split_quickly(n) or self._split_apart(n)
            if factors == [(n, 1)]:
                primes[n] += times
            else:
                pending += [(factor, times * exponent) for factor, exponent in factors]
        return +primes

    def _split_quickly(self, n: int) -> list[tuple[int, int]] | None:
        """Proper factors, or n itself if it is proved prime, or None."""
        bits = n.bit_length()
        reach = next((reach for most, reach in _QUICK_SEARCHES if bits <= most), None)
        if reach is None:
            return None
        with using_flint() as flint:
            x = flint.fmpz(n)
            if bits <= _QUICK_PROOF_BITS and x.is_prime():
                return [(n, 1)]
            factors = x.factor() if bits <= 64 else x.factor_smooth(reach, 0)
        return None if factors == [(x, 1)] else [(int(p), int(e)) for p, e in factors]

    def _split_apart(self, n: int) -> list[tuple[int, int]]:
        with using_flint() as flint:
            folder = os.path.dirname(os.path.dirname(flint.__file__))
        sieved, start = n.bit_length() <= splitting.SIEVE_BITS, time.monotonic()
        seconds = _SIEVE_SECONDS if sieved else self._seconds_left
        output = run_script(splitting.__file__, f"{n:x}\n", seconds, folder)
        if not sieved:
            self._seconds_left -= time.monotonic() - start
        if not output:
            raise ValueError(
                f"cannot factor {self._subject}: a number of {n.bit_length()} bits is left, "
                "which FLINT could neither split nor prove prime in time"
            )
        words = [int(word, 16) for word in output.split()]
        return list(zip(words[::2], words[1::2], strict=True))
