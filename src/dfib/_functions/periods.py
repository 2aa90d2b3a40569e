"""The period of any recurrence modulo m.

As in `cfinite`, the sequence is a fraction A / P, and a shift by k multiplies A by x^k. So the
period is an order of x, and divides a known multiple: for each prime p of m, a power of p times
the numbers p^k - 1, where k is the degree of a factor of P modulo p.
"""

from math import lcm, prod
from typing import Any, SupportsIndex

from dfib._algebra.factoring import Factoriser
from dfib._algebra.records import LinearRecurrence
from dfib._arithmetic.aliases import Integers
from dfib._arithmetic.arguments import at_least, integer, recurrence_of
from dfib._arithmetic.flint_access import using_flint
from dfib._functions.recurrences import term_at
from dfib._integer import mpz
from dfib._results import Period

# These keep each call of FLINT to a fraction of a second.
_MOST_BITS = 1 << 15  # the order times the bits in m
_MOST_PRIME_BITS = 1 << 12  # the order times the bits in a prime of m
_POWER_BITS = 1 << 20  # the first of those, times the bits of an exponent


def _fraction(ring: Any, recurrence: LinearRecurrence) -> tuple[Any, Any]:
    """A and P, as polynomials of the ring."""
    characteristic = ring([-int(c) for c in reversed(recurrence.signature)] + [1])
    start = ring([int(a) for a in reversed(recurrence.initial)])
    return (characteristic * start).right_shift(len(recurrence.signature)), characteristic


class _Shifts:
    """The powers of x, as they act on a sequence modulo p^e.

    FLINT tests each modulus for primality, which takes seconds if it is long and has no small
    factor. So this holds twice the sequence modulo 2 p^e, which repeats just when the other does.
    """

    def __init__(self, flint: Any, recurrence: LinearRecurrence, p: int, exponent: int) -> None:
        ring = flint.fmpz_mod_poly_ctx(2 * p**exponent)
        numerator, self.characteristic = _fraction(ring, recurrence)
        self.sequence = numerator + numerator
        self.x = ring([0, 1]) % self.characteristic
        self._chunk = (
            _POWER_BITS // (len(recurrence.signature) * (64 + exponent * p.bit_length())) + 1
        )
        self._periodic = self.applied(
            self.power(self.x, len(recurrence.signature) * exponent), self.sequence
        )

    def applied(self, shift: Any, sequence: Any) -> Any:
        return shift.mul_mod(sequence, self.characteristic)

    def power(self, shift: Any, k: int) -> Any:
        top = (k.bit_length() - 1) // self._chunk * self._chunk
        result = shift.pow_mod(k >> top, self.characteristic)
        for low in range(top - self._chunk, -1, -self._chunk):
            rest = shift.pow_mod((k >> low) % 2**self._chunk, self.characteristic)
            result = self.applied(rest, result.pow_mod(2**self._chunk, self.characteristic))
        return result

    def repeats(self, shift: Any, k: int = 1) -> bool:
        """Whether that power of the shift leaves the periodic part as it is."""
        return bool(self.applied(self.power(shift, k), self._periodic) == self._periodic)


def _cyclotomic_pieces(flint: Any, recurrence: LinearRecurrence, p: int) -> list[int]:
    """Numbers whose product the period's part prime to p divides, largest first."""
    characteristic = _fraction(flint.fmpz_mod_poly_ctx(p), recurrence)[1]
    degrees = {factor.degree() for factor, _ in characteristic.factor()[1]}
    divisors = {j for k in degrees for j in range(1, k + 1) if k % j == 0}
    return sorted((int(flint.fmpz_poly.cyclotomic(j)(p)) for j in divisors), reverse=True)


def _prime_power_period(
    flint: Any, recurrence: LinearRecurrence, p: int, exponent: int, factoriser: Factoriser
) -> Period:
    if len(recurrence.signature) * p.bit_length() > _MOST_PRIME_BITS:
        raise ValueError(
            f"the order times the bits in a prime of m must be at most {_MOST_PRIME_BITS}"
        )
    shifts = _Shifts(flint, recurrence, p, exponent)
    pieces = _cyclotomic_pieces(flint, recurrence, p)
    rest, p_part = prod(pieces), 1
    shift = shifts.power(shifts.x, rest)
    while not shifts.repeats(shift):
        shift, p_part = shifts.power(shift, p), p_part * p

    shift, needed = shifts.power(shifts.x, p_part), []
    for piece in pieces:  # one that can go whole need not be factored
        if shifts.repeats(shift, rest // piece):
            rest //= piece
        else:
            needed.append(piece)
    for q in {q for piece in needed for q in factoriser.factor(piece)}:
        while rest % q == 0 and shifts.repeats(shift, rest // q):
            rest //= q

    start, difference = 0, shifts.applied(shifts.power(shift, rest) - 1, shifts.sequence)
    while difference != 0:
        start, difference = start + 1, shifts.applied(shifts.x, difference)
    return Period(start, p_part * rest)


def recurrence_period(
    m: SupportsIndex, signature: Integers, initial: Integers, *, offset: SupportsIndex = 0
) -> Period:
    """The least start and period with a(n + period) = a(n) modulo m for all n >= start.

    The sequence is that of `linear_recurrence`, and the start is at least its offset. It is a
    ValueError if m, or p^k - 1 for one of its primes p and a k up to the order, must be factored
    and cannot be within a few seconds.

    >>> recurrence_period(1000, (2,), (1,))
    Period(start=mpz(3), period=mpz(100))
    """
    modulus, (signature, initial) = at_least(m, "m", 1), recurrence_of(signature, initial)
    first = integer(offset, "offset")
    order = max((lag for lag, c in enumerate(signature, 1) if c % modulus), default=0)
    if order * modulus.bit_length() > _MOST_BITS:
        raise ValueError(f"the order times the bits in m must be at most {_MOST_BITS}")
    delay, start, period = len(initial) - order, 0, 1
    reduced = LinearRecurrence(
        tuple(c % modulus for c in signature[:order]), tuple(a % modulus for a in initial[delay:])
    )
    if any(reduced.initial):
        factoriser = Factoriser("m, or p^k - 1 for one of its primes p")
        for p, exponent in factoriser.factor(modulus).items():
            with using_flint(_MOST_BITS) as flint:
                found = _prime_power_period(flint, reduced, p, exponent, factoriser)
            start, period = max(start, found.start), lcm(period, found.period)
    start += delay
    while 0 < start <= delay:  # the terms before the rule holds may fit the period too
        later = term_at(reduced, (start - 1 - delay) % period, mod=modulus)
        if later != initial[start - 1] % modulus:
            break
        start -= 1
    return Period(mpz(start + first), mpz(period))
