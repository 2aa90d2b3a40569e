"""Recurrences, as the roots of monic polynomials that annihilate sequences.

A sequence with the root r, m times over, has a part p(n) r^n where p has a degree below m. So:

    a sum of sequences      has the union of their roots, and the larger multiplicity
    a product               has the products of their roots, and the total multiplicity less one
    every k-th term         has the k-th powers of the roots, and the same multiplicity

Products and powers of roots are found through their power sums, and never as numbers.
"""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import product
from math import lcm as lcm_of_integers
from typing import Any, TypeAlias

from dfib._algebra.rationals import (
    ONE,
    Polynomial,
    Rational,
    TooLarge,
    X,
    can_factor,
    cyclotomic_order,
    factors,
    flint,
    fmpq_poly,
    height,
    lcm,
    monic,
    power,
    power_of_x,
    product_modulo,
    require_room,
    reversal,
    series,
    spend_on_gcd,
    squarefree_part,
    times,
)
from dfib._algebra.work import spend

_Factor: TypeAlias = tuple[Rational, ...]

_STEPPED_STRIDE = 8  # up to this, or the degree, the terms in between cost less than jumps
_PRIME = 2**62 - 10565  # twice a prime, plus one: so it has few roots of unity
MOST_SPLIT_ROOTS = 256  # past this, taking a residue class can take seconds
_SHORT_BITS = 256  # two such quadratics need no check of the limits, and have a formula
_PLAIN_POWER = 4  # up to here, factoring costs more than it saves


def residue_sums(
    numerator: Polynomial, p: Polynomial, count: int, start: int = 0, step: int = 1
) -> list[Rational]:
    """For n = start, start + step and so on, the sum of the residues of x^n numerator / p."""
    degree = p.degree()
    if degree == 0:
        return [numerator[0] * 0] * count
    if start:
        numerator = product_modulo(numerator, power_of_x(start, p), p)
    if 0 < step <= max(degree, _STEPPED_STRIDE):
        length = max(0, (count - 1) * step + 1)
        terms = series(reversal(numerator, degree), reversal(p, degree + 1), length)
        return [terms[i * step] for i in range(count)]
    jump, sums = power_of_x(step, p), []
    for _ in range(count):
        sums.append(numerator[degree - 1])
        numerator = product_modulo(numerator, jump, p)
    return sums


def _power_sums(p: Polynomial, count: int, step: int = 1) -> list[Rational]:
    return residue_sums(p.derivative(), p, count, 0, step)


def _from_power_sums(sums: list[Rational]) -> Polynomial:
    """The reversal q of the polynomial has log q = -sum(sums[k] x^k / k): Newton's iteration."""
    length = len(sums)
    logarithm, q, known = -fmpq_poly(sums[1:]), ONE, 1  # differentiated, which keeps it integral
    while known < length:
        known = min(2 * known, length)
        error = logarithm.truncate(known - 1) - series(q.derivative(), q, known - 1)
        q += q.mul_low(error.integral(), known)
    return reversal(q, length)


def _layers(p: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    """The roots of each multiplicity, as a squarefree polynomial."""
    layers = p.factor_squarefree()[1]
    for layer, multiplicity in layers:
        spend_on_gcd(p, p if multiplicity > 1 and layer.degree() > 1 else ONE)
        yield layer / layer.leading_coefficient(), int(multiplicity)


def _products_of_roots(p: Polynomial, q: Polynomial) -> Polynomial:
    if X - 1 in (p, q):
        return q if p == X - 1 else p
    if X + 1 in (p, q):
        return monic((q if p == X + 1 else p)(-X))
    if p.degree() == q.degree() == 2 and height(p) + height(q) < _SHORT_BITS:
        (b, a, _), (d, c, _) = p.coeffs(), q.coeffs()
        middle = a * a * d + c * c * b - 2 * b * d
        return squarefree_part(fmpq_poly([(b * d) ** 2, -a * b * c * d, middle, -a * c, 1]))
    count = p.degree() * q.degree() + 1
    require_room(count, count // 8)  # the roots may coincide many times over
    sums = [a * b for a, b in zip(_power_sums(p, count), _power_sums(q, count), strict=True)]
    return squarefree_part(_from_power_sums(sums))


def union(*polynomials: Polynomial) -> Polynomial:
    """For a sum of sequences."""
    return reduce(lcm, polynomials) if polynomials else ONE


def products(p: Polynomial, q: Polynomial) -> Polynomial:
    """For a product of sequences. Neither has the root 0."""
    if X - 1 in (p, q):
        return q if p == X - 1 else p
    pairs = ((f, g, i + j - 1) for f, i in _layers(p) for g, j in _layers(q))
    return union(*(power(_products_of_roots(f, g), count) for f, g, count in pairs))


def products_of(p: Polynomial, count: int) -> Polynomial:
    """For a power of a sequence."""
    if count and p.degree() > 0 and (root := squarefree_part(p)).degree() == 1:
        return power(powers(root, count), count * (p.degree() - 1) + 1)
    if count > 1 and p.degree() > 1 and not _are_roots_of_unity(p):
        require_room(count, count * count * (height(p) + 1) // 2)  # at least, so refuse it now
        if count > _PLAIN_POWER and (parts := _products_by_factors(p, count)):
            while len(parts) > 1:
                parts = [reduce(times, parts[i : i + 2]) for i in range(0, len(parts), 2)]
            return parts[0]
    return reduce(products, [p] * count, X - 1)


def _products_by_factors(p: Polynomial, count: int) -> list[Polynomial] | None:
    """The coprime factors of `products_of`, or None if a polynomial is too large to factor.

    The same pairs of irreducible factors meet again and again, and their unions need no gcd.
    """

    @cache
    def factors_of_product(f: _Factor, g: _Factor) -> list[_Factor]:
        both = _products_of_roots(fmpq_poly(list(f)), fmpq_poly(list(g)))
        return [tuple(factor.coeffs()) for factor, _ in factors(both)]

    try:
        base = found = {tuple(f.coeffs()): multiplicity for f, multiplicity in factors(p)}
        for _ in range(count - 1):
            pairs, found = product(found.items(), base.items()), {}
            for (f, i), (g, j) in pairs:
                spend(2 * len(f) * len(g))
                for factor in factors_of_product(f, g):
                    found[factor] = max(found.get(factor, 0), i + j - 1)
    except TooLarge:
        return None
    return [power(fmpq_poly(list(f)), multiplicity) for f, multiplicity in found.items()]


def _are_roots_of_unity(p: Polynomial) -> bool:
    return not can_factor(p) or all(cyclotomic_order(factor) for factor, _ in factors(p))


def powers(p: Polynomial, k: int) -> Polynomial:
    """For the terms at k n + r, where k may be negative or zero. p does not have the root 0."""
    if k == 1 or p.degree() == 0:
        return p
    if k == 0:
        return X - 1
    if k == -1:
        return monic(reversal(p, p.length()))
    layers = ((_power_sums(f, f.degree() + 1, k), count) for f, count in _layers(p))
    return union(*(power(squarefree_part(_from_power_sums(s)), count) for s, count in layers))


def summed(p: Polynomial) -> Polynomial:
    """For the partial sums."""
    return times(p, X - 1)


def _distinct_powers(p: Any, k: int) -> int:
    """How many different k-th powers the roots have, for a squarefree p modulo the prime."""
    jump, weight = flint.nmod_poly([0, 1], _PRIME).pow_mod(k, p), p.derivative()
    sums = []  # each root counts once in these, so none is missed
    for _ in range(2 * p.degree()):
        sums.append(weight[p.degree() - 1])
        weight = weight * jump % p
    return int(flint.fmpz_mod_poly_ctx(_PRIME).minpoly([int(s) for s in sums]).degree())


def splitting_stride(p: Polynomial) -> int:
    """The least k for which no two different k-th powers of the roots have a root of unity as
    their ratio. It is found modulo a prime, where an error costs time but never truth."""
    if not 1 < p.degree() <= MOST_SPLIT_ROOTS:
        return 1
    reduced = flint.nmod_poly(p.numer(), _PRIME)
    reduced //= reduced.gcd(reduced.derivative())
    # A prime power in the order of such a ratio has a totient of at most the degree.
    stride = lcm_of_integers(*range(1, 2 * p.degree() + 1))
    fewest = _distinct_powers(reduced, stride)
    if fewest == reduced.degree():
        return 1
    for divisor in range(2, 2 * p.degree() + 1):
        while stride % divisor == 0 and flint.fmpz(divisor).is_prime():
            if _distinct_powers(reduced, stride // divisor) != fewest:
                break
            stride //= divisor
    return stride
