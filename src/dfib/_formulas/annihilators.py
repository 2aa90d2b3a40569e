"""The characteristic polynomial of a recurrence, whose coefficients may hold parameters.

The rules for its roots are those of `_algebra.roots`, which does the work for the part that has
rational coefficients. The rest is held as irreducible factors. A square root brings its conjugate
with it, so no coefficient has one.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from dfib._algebra import rationals, roots
from dfib._algebra.rationals import ONE, Polynomial, TooLarge, X, fmpq_poly, rational
from dfib._formulas import ring
from dfib._formulas.ring import Element, Multivariate, Ring, Value, as_mpq

Monic: TypeAlias = tuple[Value, ...]  # coefficients, from the lowest up to the leading 1

_MOST_DEGREE = 64  # of a polynomial with parameters, before it is factored


class Annihilator(NamedTuple):
    rational: Polynomial  # monic
    symbolic: Mapping[Monic, int] = {}  # each factor that has parameters, with its multiplicity

    @property
    def order(self) -> int:
        orders = ((len(factor) - 1) * count for factor, count in self.symbolic.items())
        return int(self.rational.degree()) + sum(orders)

    def factors(self) -> Iterator[tuple[Monic, int]]:
        """Yields squarefree, coprime factors with their multiplicities."""
        for layer, multiplicity in self.rational.factor_squarefree()[1]:
            yield tuple(map(as_mpq, rationals.monic(layer).coeffs())), int(multiplicity)
        yield from self.symbolic.items()

    def coefficients(self) -> list[Value]:
        """Returns those of the whole polynomial, from the lowest."""
        parts = (factor for factor, count in self.symbolic.items() for _ in range(count))
        return reduce(convolution, parts, list(map(as_mpq, self.rational.coeffs())))

    def without_zeros(self) -> tuple["Annihilator", int]:
        """Returns it without the root 0, and how often it had that."""
        zeros = rationals.valuation(self.rational)
        return self._replace(rational=self.rational.right_shift(zeros)), zeros


CONSTANT, LINEAR, NOTHING = Annihilator(X - 1), Annihilator((X - 1) ** 2), Annihilator(ONE)


def convolution(p: Sequence[Value], q: Sequence[Value]) -> list[Value]:
    found = [mpq(0)] * (len(p) + len(q) - 1)
    for (i, a), (j, b) in product(enumerate(p), enumerate(q)):
        found[i + j] += a * b
    return found


def cleared(values: Ring, coefficients: Sequence[Value]) -> Multivariate:
    """Returns one polynomial in the ring's unknown, with no denominators."""
    fractions = [values.fraction(c) for c in coefficients]
    bottom = reduce(lambda a, b: ring.times(a, b / a.gcd(b)), (b for _, b in fractions))
    unknown, found = values.context.gen(0), values.one * 0
    for top, own in reversed(fractions):
        found = found * unknown + ring.times(top, bottom / own)
    return found


def _coefficients(values: Ring, p: Multivariate) -> Monic:
    unknown, tops = values.context.gen(0), []
    while not p.is_zero():
        p, rest = divmod(p, unknown)
        tops.append(rest)
    return tuple(values.value(top, tops[-1]) for top in tops)


def of_polynomial(monic: Sequence[Value]) -> Annihilator:
    element = next((c for c in monic if isinstance(c, Element)), None)
    if element is None:
        return Annihilator(fmpq_poly([rational(mpq(c)) for c in monic]))
    values, plain, symbolic = element.ring, ONE, {}
    p = cleared(values, monic)
    for conjugate in values.conjugates(p):
        p = values.reduced(ring.times(p, conjugate))
    for factor, multiplicity in ring.factors(p):
        if len(coefficients := _coefficients(values, factor)) == 1:
            continue
        if any(isinstance(c, Element) for c in coefficients):
            symbolic[coefficients] = multiplicity
        else:
            plain *= of_polynomial(coefficients).rational ** multiplicity
    return Annihilator(plain, symbolic)


def _power_sums(p: Monic, count: int) -> list[Value]:
    """Returns the power sums of its roots from the zeroth on, by Newton's identities."""
    degree = len(p) - 1
    sums: list[Value] = [mpq(degree)]
    for k in range(1, count):
        earlier = (p[degree - i] * sums[k - i] for i in range(1, min(k, degree + 1)))
        sums.append(-sum(earlier, k * p[degree - k] if k <= degree else mpq(0)))
    return sums


def _with_roots(sums: Sequence[Value], multiplicity: int) -> Annihilator:
    """Returns each of the roots that have those power sums, so many times over."""
    top_down: list[Value] = [mpq(1)]
    for k in range(1, len(sums)):
        top_down.append(-sum((top_down[i] * sums[k - i] for i in range(k)), mpq(0)) / k)
    found = of_polynomial(top_down[::-1])
    plain = rationals.power(rationals.squarefree_part(found.rational), multiplicity)
    return Annihilator(plain, dict.fromkeys(found.symbolic, multiplicity))


def _require_degree(degree: int) -> None:
    if degree > _MOST_DEGREE:
        raise TooLarge(f"a recurrence with parameters may have factors of degree {_MOST_DEGREE}")


def union(parts: Iterable[Annihilator]) -> Annihilator:
    """A sum of sequences has the roots of each, with the largest multiplicity."""
    plain = ONE
    symbolic: dict[Monic, int] = {}
    for part in parts:
        if plain != part.rational:
            plain = part.rational if plain == ONE else rationals.lcm(plain, part.rational)
        for factor, multiplicity in part.symbolic.items():
            symbolic[factor] = max(multiplicity, symbolic.get(factor, 0))
    return Annihilator(plain, symbolic)


def products(a: Annihilator, b: Annihilator) -> Annihilator:
    """A product of sequences has the products of their roots, none of which may be 0."""
    if CONSTANT in (a, b):
        return b if a == CONSTANT else a
    parts = [Annihilator(roots.products(a.rational, b.rational))]
    for (f, i), (g, j) in product(a.factors(), b.factors()) if a.symbolic or b.symbolic else ():
        if len(f) == len(g) == 2 and isinstance(root := f[0] * g[0], Element):
            parts.append(Annihilator(ONE, {(-root, mpq(1)): i + j - 1}))
        elif f in a.symbolic or g in b.symbolic:
            _require_degree(degree := (len(f) - 1) * (len(g) - 1))
            pairs = zip(_power_sums(f, degree + 1), _power_sums(g, degree + 1), strict=True)
            parts.append(_with_roots([x * y for x, y in pairs], i + j - 1))
    return union(parts)


def products_of(a: Annihilator, count: int) -> Annihilator:
    """A power of a sequence has the products of so many of its roots."""
    if a.symbolic:
        return reduce(products, [a] * count, CONSTANT)
    return Annihilator(roots.products_of(a.rational, count))


def powers(a: Annihilator, k: int) -> Annihilator:
    """The terms at k n + r have the k-th powers of the roots, none of which may be 0."""
    if k == 1:
        return a
    parts = [Annihilator(roots.powers(a.rational, k))]
    if not a.symbolic:
        return parts[0]
    for f, multiplicity in a.symbolic.items():
        _require_degree(abs(k) // 4)
        oriented = f if k >= 0 else tuple(c / f[0] for c in reversed(f))
        sums = _power_sums(oriented, abs(k) * (len(f) - 1) + 1)
        parts.append(_with_roots([sums[abs(k) * i] for i in range(len(f))], multiplicity))
    return union(parts)


def unknown_powers(a: Annihilator, values: Ring, stride: Hashable, k: int) -> Annihilator:
    """Returns the roots of the terms at k s n + r, where the stride s is an unknown integer.

    The s-th power of each root is a symbol. Whatever holds for symbols holds for their values.
    """
    has_one = a.rational(1) == 0
    parts = []
    for factor, multiplicity in a.factors():
        if has_one and sum(factor) == 0:
            parts.append(Annihilator((X - 1) ** multiplicity))
        for place in range(len(factor) - 1 - (has_one and sum(factor) == 0)):
            root = values.symbol((factor, place, stride)) ** k
            parts.append(Annihilator(ONE, {(-root, mpq(1)): multiplicity}))
    return union(parts)


def summed(a: Annihilator) -> Annihilator:
    """An antidifference has the same roots, but the root 1 gains one in multiplicity."""
    return a._replace(rational=roots.summed(a.rational)) if a.rational(1) == 0 else a


def preimages(a: Annihilator, top: Polynomial, bottom: Polynomial) -> Annihilator:
    """Returns every x at which top(x) / bottom(x) is a root.

    Both polynomials are monic, and the top has the higher degree.
    """
    plain = 0 * ONE
    for degree, c in enumerate(reversed(a.rational.coeffs())):
        plain = rationals.times(plain, top) + c * rationals.power(bottom, degree)
    symbolic: dict[Monic, int] = {}
    above, below = (list(map(as_mpq, p.coeffs())) for p in (top, bottom))
    for f, multiplicity in a.symbolic.items():
        _require_degree((len(f) - 1) * top.degree())
        total, scale = [mpq(1)], [mpq(1)]
        for c in f[-2::-1]:
            total, scale = convolution(total, above), convolution(scale, below)
            total[: len(scale)] = [x + c * y for x, y in zip(total, scale, strict=False)]
        found = of_polynomial(total)
        plain = rationals.times(plain, rationals.power(found.rational, multiplicity))
        for factor, count in found.symbolic.items():
            symbolic[factor] = symbolic.get(factor, 0) + count * multiplicity
    return Annihilator(plain, symbolic)
