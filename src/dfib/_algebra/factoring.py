"""Factoring past a machine word, with proof and on a budget.

Each of FLINT's ways to factor such a number can reach its quadratic sieve, which can hang, and
aborts if it cannot write to /tmp. So FLINT only factors words and proves short primes here. The
quick searches are our own, and the rest runs in a child process.
"""

import os
import time
from collections import Counter
from collections.abc import Iterator
from itertools import compress, count
from math import isqrt, prod
from typing import TypeAlias

from gmpy2 import gcd, iroot, is_bpsw_prp, is_power, primorial, remove

from dfib._algebra import factoring_child
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._integer import mpz
from dfib._system.child import run_script

_Factors: TypeAlias = dict[int, int]  # each with its exponent

_SEARCH_SECONDS = 4.0  # in all, for numbers past the sieve's reach
_SIEVE_SECONDS = 60.0  # for each number within it: many times what it should need

_QUICK_PROOF_BITS = 256
_TRIAL_BITS, _TRIAL_LIMIT = 512, 1 << 20  # from this length, the primes below this are tried
_RHO_BITS, _RHO_STEPS = 4096, 1 << 17  # up to this length, about 0.1 s of Pollard's method
_RHO_BATCH = 32  # steps for each gcd


def _primes_below(limit: int) -> Iterator[int]:
    is_prime = bytearray([0, 0]) + bytearray([1]) * (limit - 2)
    for p in range(2, isqrt(limit) + 1):
        if is_prime[p]:
            is_prime[p * p :: p] = bytes(len(range(p * p, limit, p)))
    return compress(count(), is_prime)


def _small_primes_of(n: int) -> Iterator[int]:
    if n.bit_length() < _TRIAL_BITS:
        yield from (p for p in (2, 3, 5, 7, 11, 13) if n % p == 0)
        return
    secure_for_gmp(4 * _TRIAL_LIMIT)
    smooth = gcd(n, primorial(_TRIAL_LIMIT))
    for p in _primes_below(min(int(smooth), _TRIAL_LIMIT) + 1):
        if smooth % p == 0:
            smooth //= p
            yield p


def _as_power(n: int) -> _Factors | None:
    if not is_power(n):
        return None
    roots = ((k, *iroot(n, k)) for k in count(2))
    return next({int(root): k} for k, root, is_exact in roots if is_exact)


def _by_pollard_rho(n: int) -> _Factors | None:
    """In Brent's form: x -> x^2 + c comes round modulo a prime p within about sqrt(p) steps."""
    modulus, steps_left = mpz(n), _RHO_STEPS // (1 + n.bit_length() // 256)
    for c in 1, 2, 3:  # again if all the primes come round in one batch
        x, lap, divisor = mpz(2), 1, 1
        while divisor == 1 and lap <= steps_left:
            start, product, steps_left = x, mpz(1), steps_left - lap
            for step in range(1, lap + 1):
                x = (x * x + c) % modulus
                product = product * (x - start) % modulus
                if step % min(lap, _RHO_BATCH) == 0 and (divisor := gcd(product, modulus)) > 1:
                    break
            lap *= 2
        if 1 < divisor < n:
            rest, times = remove(n, divisor)
            return {int(divisor): times} | ({int(rest): 1} if rest > 1 else {})
    return None


def _split_quickly(n: int) -> _Factors | None:
    """Proper factors, or n itself if it is proved prime, or None."""
    bits = n.bit_length()
    if bits <= _QUICK_PROOF_BITS:
        with using_flint() as flint:
            if bits <= 64:
                return {int(p): int(exponent) for p, exponent in flint.fmpz(n).factor()}
            if flint.fmpz(n).is_prime():
                return {n: 1}
    return _as_power(n) or (_by_pollard_rho(n) if bits <= _RHO_BITS else None)


def _checked(answer: str, n: int) -> _Factors | None:
    """The child's factors, if they are those of n."""
    try:
        numbers = [int(word, 16) for word in answer.split()]
        pairs = list(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        return None
    if not all(factor > 1 and exponent > 0 for factor, exponent in pairs):
        return None
    least_bits = sum((factor.bit_length() - 1) * exponent for factor, exponent in pairs)
    if least_bits > n.bit_length() or prod(factor**exponent for factor, exponent in pairs) != n:
        return None
    factors: Counter[int] = Counter()
    for factor, exponent in pairs:
        factors[factor] += exponent
    return None if n in factors and not is_bpsw_prp(n) else dict(factors)


class Factoriser:
    def __init__(self, subject: str) -> None:
        self._subject, self._seconds_left = subject, _SEARCH_SECONDS

    def factor(self, number: int) -> Counter[int]:
        """The primes of a number >= 1, with their exponents."""
        primes: Counter[int] = Counter()
        rest = mpz(number)
        for p in _small_primes_of(rest):
            rest, primes[p] = remove(rest, p)
        pending = [(int(rest), 1)] if rest > 1 else []
        while pending:
            n, times = pending.pop()
            factors = _split_quickly(n) or self._split_apart(n)
            if factors == {n: 1}:
                primes[n] += times
            else:
                pending += [(factor, times * exponent) for factor, exponent in factors.items()]
        return primes

    def _split_apart(self, n: int) -> _Factors:
        with using_flint() as flint:
            folder = os.path.dirname(os.path.dirname(flint.__file__))
        sieved, start = n.bit_length() <= factoring_child.SIEVE_BITS, time.monotonic()
        seconds = _SIEVE_SECONDS if sieved else self._seconds_left
        answer = run_script(factoring_child.__file__, f"{n:x}", seconds, folder)
        if not sieved:
            self._seconds_left -= time.monotonic() - start
        factors = _checked(answer or "", n)
        if not factors:
            raise ValueError(
                f"cannot factor {self._subject}: a number of {n.bit_length()} bits is left, "
                "which FLINT could neither split nor prove prime in time"
            )
        return factors
