"""Sequences of rationals with a linear recurrence, which are closed under sums and products.

A sequence is the fraction A / P, which is the sum of a(n) / x^(n+1). In lowest terms, P is the
characteristic polynomial of the shortest rule, times an x for each term before that rule starts.
Also, a(n) is the sum of the residues of x^n A / P.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from dfib._algebra import roots
from dfib._algebra.rationals import (
    ONE,
    Polynomial,
    Rational,
    X,
    as_integers,
    fmpq_poly,
    gcd,
    height,
    polynomial,
    require_room,
    times,
    valuation,
)


@dataclass(frozen=True)
class CFinite:
    """In lowest terms, so that equal sequences have equal fields."""

    numerator: Polynomial
    denominator: Polynomial

    @staticmethod
    def of_fraction(numerator: Polynomial, denominator: Polynomial) -> "CFinite":
        """The denominator is monic, and has the higher degree."""
        common = gcd(denominator, numerator)
        return CFinite(numerator // common, denominator // common)

    @staticmethod
    def of_terms(terms: Sequence[Rational], annihilator: Polynomial) -> "CFinite":
        """The annihilator's rule holds after the terms, which are at least as many as its order."""
        denominator = annihilator.left_shift(len(terms) - annihilator.degree())
        numerator = times(denominator, fmpq_poly(list(terms)[::-1])).right_shift(len(terms))
        return CFinite.of_fraction(numerator, denominator)

    @staticmethod
    def of_recurrence(signature: Sequence[int], initial: Sequence[int]) -> "CFinite":
        longest = max((x.bit_length() for x in (*signature, *initial)), default=0)
        require_room(len(initial), longest)
        annihilator = polynomial([*(-c for c in reversed(signature)), 1])
        return CFinite.of_terms([int(term) for term in initial], annihilator)

    @staticmethod
    def constant(value: Rational) -> "CFinite":
        return CFinite.of_fraction(value * ONE, X - 1)

    @property
    def length(self) -> int:
        """The fewest initial terms."""
        return int(self.denominator.degree())

    @property
    def delay(self) -> int:
        """How many of those the rule does not use."""
        return valuation(self.denominator)

    @property
    def characteristic(self) -> Polynomial:
        return self.denominator.right_shift(self.delay)

    @property
    def height(self) -> int:
        return max(height(self.numerator), height(self.denominator))

    def signature(self) -> tuple[int, ...]:
        """For a rule with integer coefficients."""
        return as_integers((-self.characteristic).coeffs()[-2::-1])

    def terms(self, count: int, start: int = 0, step: int = 1) -> list[Rational]:
        """With no delay, the start and the step may be negative."""
        return roots.residue_sums(self.numerator, self.denominator, count, start, step)

    def __bool__(self) -> bool:
        return self.length > 0

    def scaled(self, factor: Rational) -> "CFinite":
        return CFinite(times(self.numerator, factor * ONE), self.denominator) if factor else ZERO

    def __add__(self, other: "CFinite") -> "CFinite":
        common = roots.union(self.denominator, other.denominator)
        first, second = (times(a.numerator, common // a.denominator) for a in (self, other))
        return CFinite.of_fraction(first + second, common)

    def __mul__(self, other: "CFinite") -> "CFinite":
        """Term by term."""
        annihilator = roots.products(self.characteristic, other.characteristic)
        count = annihilator.degree() + max(self.delay, other.delay)
        pairs = zip(self.terms(count), other.terms(count), strict=True)
        return CFinite.of_terms([a * b for a, b in pairs], annihilator)

    def power(self, k: int) -> "CFinite":
        annihilator = roots.products_of(self.characteristic, k)
        terms = self.terms(annihilator.degree() + self.delay)
        require_room(len(terms), k * max((a.height_bits() for a in terms), default=0))
        return CFinite.of_terms([a**k for a in terms], annihilator)

    def after(self, terms: Sequence[Rational]) -> "CFinite":
        """Those terms, and then these."""
        numerator = times(fmpq_poly(list(terms)[::-1]), self.denominator) + self.numerator
        return CFinite.of_fraction(numerator, self.denominator.left_shift(len(terms)))

    def over(self, rule: Polynomial) -> "CFinite":
        """The sequence that starts with zeros, and that the monic rule turns into this one."""
        return CFinite.of_fraction(self.numerator, times(self.denominator, rule))

    def subsequence(self, step: int, start: int) -> "CFinite":
        """n -> a(step n + start)."""
        if (step, start) == (1, 0):
            return self
        annihilator = roots.powers(self.characteristic, step) if step else X - 1
        delay = -(min(0, start - self.delay) // step) if self.delay and step else 0
        return CFinite.of_terms(self.terms(annihilator.degree() + delay, start, step), annihilator)

    def convolution(self, other: "CFinite") -> "CFinite":
        numerator = times(self.numerator, other.numerator).left_shift(1)
        return CFinite.of_fraction(numerator, times(self.denominator, other.denominator))

    def partial_sums(self) -> "CFinite":
        return self.convolution(CFinite.constant(1))


ZERO = CFinite(0 * ONE, ONE)
