"""Factoring with proof and on a budget. Every number below 2^64 is well within it."""

from collections import Counter
from functools import cache
from itertools import count

from gmpy2 import gcd, iroot, is_strong_prp, mpz, next_prime, powmod, remove

# No composite below this passes the strong test to the first 13 prime bases (Sorenson and
# Webster, "Strong pseudoprimes to twelve prime bases", 2017).
_PROVEN_BELOW = 3_317_044_064_679_887_385_961_981
_BASES = 13

_TRIAL_BOUND = 1 << 10
_LONGEST_COFACTOR = 2048  # bits
_RHO_STEPS = 1 << 21  # in all; a factor p takes about 1.3 sqrt(p) of them
_RHO_BATCH = 128


class CannotFactorError(Exception):
    """Says what was left unfactored."""


@cache
def _small_primes() -> tuple[mpz, ...]:
    primes = [mpz(2)]
    while primes[-1] < _TRIAL_BOUND:
        primes.append(next_prime(primes[-1]))
    return tuple(primes)


class Factoriser:
    def __init__(self) -> None:
        self._steps_left = _RHO_STEPS

    def factor(self, n: mpz) -> Counter[mpz]:
        """The primes of n >= 1, with their exponents."""
        primes: Counter[mpz] = Counter()
        for p in _small_primes():
            if p * p > n:
                return primes + Counter([n] if n > 1 else [])
            if n % p == 0:
                n, primes[p] = remove(n, p)
        if n.bit_length() > _LONGEST_COFACTOR:
            raise CannotFactorError(f"over {_LONGEST_COFACTOR} bits are left after trial division")
        while n > 1:
            p = self._prime_factor(n)
            n, primes[p] = remove(n, p)
        return primes

    def _prime_factor(self, n: mpz) -> mpz:
        while not self._is_prime(n):
            roots = (iroot(n, exponent) for exponent in range(2, n.bit_length() // 10 + 1))
            n = next((root for root, exact in roots if exact), None) or self._divisor(n)
        return n

    def _is_prime(self, n: mpz) -> bool:
        """For n with no small factor."""
        if not all(is_strong_prp(n, base) for base in _small_primes()[:_BASES]):
            return False
        if n < _PROVEN_BELOW:
            return True
        # Lucas's test: n is prime if each prime power in n - 1 divides some element's order.
        for q in self.factor(n - 1):
            base = next((a for a in _small_primes() if powmod(a, (n - 1) // q, n) != 1), None)
            if base is None:
                raise CannotFactorError("a factor could not be proved prime")
            if powmod(base, n - 1, n) != 1:
                return False
        return True

    def _divisor(self, n: mpz) -> mpz:
        """A proper divisor of a composite, by Pollard's rho."""
        return next(d for constant in count(1) if (d := self._rho(n, constant)) != n)

    def _rho(self, n: mpz, constant: int) -> mpz:
        """Brent's cycle search on x^2 + constant, with one gcd for each batch of steps."""
        x = anchor = mpz(2)
        for batch in count(1):
            self._spend(n)
            start, product = x, 1
            for _ in range(_RHO_BATCH):
                x = (x * x + constant) % n
                product = product * (x - anchor) % n
            if gcd(product, n) > 1:
                break
            if batch & (batch - 1) == 0:
                anchor = x
        x = (start * start + constant) % n
        while (divisor := gcd(x - anchor, n)) == 1:
            x = (x * x + constant) % n
        return divisor

    def _spend(self, n: mpz) -> None:
        self._steps_left -= _RHO_BATCH * (1 + n.bit_length() // 256)
        if self._steps_left < 0:
            raise CannotFactorError(f"a composite of {n.bit_length()} bits is left")
