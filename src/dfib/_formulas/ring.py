"""The values of formulas: rationals, or quotients of polynomials in parameters and square roots.

A square root is one more letter, modulo its square. The roots in a ring are those of primes, of -1,
and of coprime squarefree polynomials. No product of them is a square, so the ring is a field, and
each value has one form. A value that is rational is always an `mpq`, which is the fast case.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from math import comb, prod
from typing import Any, TypeAlias, final

from gmpy2 import is_square, isqrt, mpq

from dfib._algebra.rationals import TooLarge, flint, rational, require_room
from dfib._algebra.work import spend
from dfib._grammar.literals import NumberError
from dfib._views.typesetting import multiple, signed_sum

Multivariate: TypeAlias = Any  # an fmpq_mpoly
Value: TypeAlias = Any  # an mpq or an Element

MOST_ROOTS = 8
_MOST_SYMBOLS = 24
_MOST_DEGREE = 100_000  # which bounds a value at small numbers too
_FACTORED_BITS = 64  # in a number whose square root is taken
_FACTORED_TERMS, _FACTORED_DEGREE = 2000, 256

# The generators are the unknown of a polynomial, the roots, the parameters, and the symbols.
_FIRST_ROOT, _FIRST_PARAMETER = 1, 1 + MOST_ROOTS


def as_mpq(x: Any) -> mpq:
    """Converts an fmpq."""
    return mpq(int(x.p), int(x.q))


def _height(p: Multivariate) -> int:
    return max((int(c.height_bits()) for c in p.coeffs()), default=0)


def times(p: Multivariate, q: Multivariate) -> Multivariate:
    """Multiplies within the limits on degree, memory and work."""
    pairs = len(p) * len(q)
    if p.total_degree() + q.total_degree() > _MOST_DEGREE:
        raise TooLarge(f"this needs a polynomial of a degree over {_MOST_DEGREE:,}")
    if pairs > 1:
        terms, bits = pairs, _height(p) + _height(q)
        if pairs > 1000:
            degrees = [int(a + b) for a, b in zip(p.degrees(), q.degrees(), strict=True) if a + b]
            dense = comb(int(p.total_degree() + q.total_degree()) + len(degrees), len(degrees))
            terms = min(pairs, dense, prod(degree + 1 for degree in degrees))
        require_room(terms, bits)
        spend(len(p) + len(q) + pairs * (1 + bits // 256) // 30)
    elif pairs:
        require_room(1, _height(p) + _height(q))
    return p * q


def factors(p: Multivariate) -> list[tuple[Multivariate, int]]:
    """Returns the irreducible factors, with their multiplicities."""
    _require_small(p)
    return [(factor, int(multiplicity)) for factor, multiplicity in p.factor()[1]]


def _require_small(*polynomials: Multivariate) -> None:
    """Factoring and gcds need a limit of their own, since their time is not nearly linear."""
    for p in polynomials:
        if len(p) > _FACTORED_TERMS or p.total_degree() > _FACTORED_DEGREE or _height(p) > 8192:
            raise TooLarge(
                f"this needs a polynomial to be factored, which may have {_FACTORED_TERMS:,} terms "
                f"and a degree of {_FACTORED_DEGREE}"
            )
        spend(30 + 10 * len(p))


class Ring:
    """Its square roots and symbols are added as they are met."""

    def __init__(self, parameters: Sequence[str] = ()) -> None:
        self.parameters = tuple(parameters)
        self.radicands: list[Multivariate] = []
        self._symbols: dict[Hashable, int] = {}

    @cached_property
    def context(self) -> Any:
        count = _FIRST_PARAMETER + len(self.parameters) + _MOST_SYMBOLS
        return flint.fmpq_mpoly_ctx.get(("v", count), "lex")

    @cached_property
    def one(self) -> Multivariate:
        return self.context.constant(1)

    def _generator(self, place: int) -> "Element":
        return Element(self, self.context.gen(place), self.one)

    def parameter(self, name: str) -> "Element":
        return self._generator(_FIRST_PARAMETER + self.parameters.index(name))

    def symbol(self, key: Hashable) -> "Element":
        """Returns an unknown of no name, which is the same for the same key."""
        number = self._symbols.setdefault(key, len(self._symbols))
        if number >= _MOST_SYMBOLS:
            raise TooLarge(f"this needs over {_MOST_SYMBOLS} unknown coefficients")
        return self._generator(_FIRST_PARAMETER + len(self.parameters) + number)

    def forget_symbols(self) -> None:
        """A symbol has its meaning only while one shape is being found."""
        self._symbols.clear()

    def has_symbols(self, x: Value) -> bool:
        degrees = self.fraction(x)[0].degrees()[_FIRST_PARAMETER + len(self.parameters) :]
        return any(degree > 0 for degree in degrees)

    def parameter_place(self, name: str) -> int:
        return _FIRST_PARAMETER + self.parameters.index(name)

    def fraction(self, x: Value) -> tuple[Multivariate, Multivariate]:
        if isinstance(x, Element):
            return x.top, x.bottom
        return self.context.constant(rational(mpq(x))), self.one

    def value(self, top: Multivariate, bottom: Multivariate) -> Value:
        """Returns the quotient in its one form. The bottom must have no roots."""
        top = self.reduced(top)
        if not (bottom.is_constant() or top.is_zero()):
            if len(bottom) > 1:
                _require_small(top, bottom)
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        if not bottom.is_one():
            top, bottom = (p / bottom.leading_coefficient() for p in (top, bottom))
        if top.is_zero():
            return mpq(0)
        if top.is_constant() and bottom.is_one():
            return as_mpq(top.leading_coefficient())
        return Element(self, top, bottom)

    def reduced(self, p: Multivariate) -> Multivariate:
        """Returns the same value, with no root squared."""
        for place, radicand in enumerate(self.radicands, _FIRST_ROOT):
            p %= self.context.gen(place) ** 2 - radicand
        return p

    def roots_in(self, p: Multivariate) -> list[int]:
        """Returns their places among the generators."""
        degrees = p.degrees()
        return [i for i in range(_FIRST_ROOT, _FIRST_ROOT + len(self.radicands)) if degrees[i] > 0]

    def halves(self, p: Multivariate, root: int) -> tuple[Multivariate, Multivariate]:
        """Returns a and b, where p is a + b times that root."""
        slope = p.derivative(root)
        return p - slope * self.context.gen(root), slope

    def conjugates(self, p: Multivariate) -> Iterator[Multivariate]:
        """Yields factors by which p can be multiplied in turn, until it has no roots."""
        while roots := self.roots_in(p):
            a, b = self.halves(p, roots[0])
            yield (conjugate := a - b * self.context.gen(roots[0]))
            p = self.reduced(times(p, conjugate))

    def _root_of(self, radicand: Multivariate) -> "Element":
        if radicand not in self.radicands:
            if not all(radicand.gcd(other).is_one() for other in self.radicands):
                raise NumberError(
                    "shares a factor with another square root, so its sign is unknown"
                )
            if len(self.radicands) == MOST_ROOTS:
                raise NumberError(f"needs too many square roots; the limit is {MOST_ROOTS}")
            self.radicands.append(radicand)
        return self._generator(_FIRST_ROOT + self.radicands.index(radicand))

    def square_root(self, x: Value) -> Value:
        """Returns the principal root. Only a positive factor can be taken out of it."""
        if not isinstance(x, Element):
            return self._root_of_rational(x)
        if not x.bottom.is_one() or self.roots_in(x.top):
            raise NumberError("is the square root of a root or of a quotient")
        if any(multiplicity > 1 for _, multiplicity in factors(x.top)):
            raise NumberError("is the square root of a square, so its sign is unknown")
        scale = abs(x.top.leading_coefficient())
        return self._root_of_rational(as_mpq(scale)) * self._root_of(x.top / scale)

    def _root_of_rational(self, x: mpq) -> Value:
        whole = abs(x.numerator) * x.denominator
        found: Value = mpq(1, x.denominator)
        if is_square(whole):
            found *= isqrt(whole)
        elif whole.bit_length() > _FACTORED_BITS:
            raise NumberError(f"is the square root of a number of over {_FACTORED_BITS} bits")
        else:
            for prime, exponent in flint.fmpz(int(whole)).factor():
                found *= int(prime) ** (int(exponent) // 2)
                found *= self._root_of(self.one * prime) if exponent % 2 else 1
        return found * self._root_of(-self.one) if x < 0 else found

    def sign(self, p: Multivariate) -> int:
        """Returns the sign of a + b sqrt(r), which a^2 - r b^2 settles if a and b disagree."""
        if not (roots := self.roots_in(p)):
            c = p.leading_coefficient()
            return int(c > 0) - int(c < 0)
        a, b = self.halves(p, roots[0])
        first, second = self.sign(a), self.sign(b)
        if first * second >= 0:
            return first or second
        radicand = self.radicands[roots[0] - _FIRST_ROOT]
        return first * self.sign(self.reduced(times(a, a) - radicand * times(b, b)))

    def written(self, p: Multivariate, unknown: str = "x") -> str:
        """Writes it as the grammar would read it. A symbol is c1, c2 and so on."""
        names = [unknown] + [""] * MOST_ROOTS
        for place in self.roots_in(p):
            names[place] = f"sqrt({self.written(self.radicands[place - _FIRST_ROOT])})"
        names += [*self.parameters, *(f"c{i}" for i in range(1, _MOST_SYMBOLS + 1))]
        summands = []
        for exponents, c in p.terms():
            pairs = [*zip(names, exponents, strict=True)]
            powers = [f"{x}^{k}" if k > 1 else x for x, k in pairs[1:] + pairs[:1] if k]
            summands.append(multiple(str(as_mpq(c)), "*".join(powers)))
        return signed_sum(summands)


@final
class Element:
    """A value that is not rational: top / bottom, in lowest terms, with no root in the bottom."""

    __slots__ = ("bottom", "ring", "top")

    def __init__(self, ring: Ring, top: Multivariate, bottom: Multivariate) -> None:
        self.ring, self.top, self.bottom = ring, top, bottom

    def __add__(self, other: Value) -> Value:
        top, bottom = self.ring.fraction(other)
        spend(5 + (len(top) + len(self.top)) // 20)
        if bottom == self.bottom:
            return self.ring.value(self.top + top, bottom)
        total = times(self.top, bottom) + times(top, self.bottom)
        return self.ring.value(total, times(self.bottom, bottom))

    def __mul__(self, other: Value) -> Value:
        top, bottom = self.ring.fraction(other)
        bottom = self.bottom if bottom.is_one() else times(self.bottom, bottom)
        return self.ring.value(times(self.top, top), bottom)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Element":
        return Element(self.ring, -self.top, self.bottom)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __rtruediv__(self, other: Value) -> Value:
        top, bottom = self.bottom, self.top
        for conjugate in self.ring.conjugates(bottom):
            top, bottom = (self.ring.reduced(times(p, conjugate)) for p in (top, bottom))
        return self.ring.value(top, bottom) * other

    def __truediv__(self, other: Value) -> Value:
        return self * (mpq(1) / other)

    def __pow__(self, exponent: int) -> Value:
        base, found = self if exponent >= 0 else 1 / self, mpq(1)
        for bit in f"{abs(exponent):b}":
            found = found * found * base if bit == "1" else found * found
        return found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Element) and (self.top, self.bottom) == (other.top, other.bottom)

    def __hash__(self) -> int:
        return hash((len(self.top), self.top.degrees()))

    @property
    def is_number(self) -> bool:
        """Says whether it is free of parameters and symbols, even under its roots."""
        if not self.bottom.is_one() or any(self.top.degrees()[_FIRST_PARAMETER:]):
            return False
        return all(radicand.is_constant() for radicand in self.radicands())

    @property
    def is_real(self) -> bool:
        return self.is_number and -1 not in self.radicands()

    def radicands(self) -> list[Multivariate]:
        return [self.ring.radicands[i - _FIRST_ROOT] for i in self.ring.roots_in(self.top)]

    def surds(self) -> Iterator[tuple[mpq, int]]:
        """A real number is the sum of c sqrt(r) over these."""
        if not self.is_real:
            raise NumberError("is not a real number")
        for exponents, c in self.top.terms():
            pairs = zip(self.ring.radicands, exponents[_FIRST_ROOT:], strict=False)
            yield as_mpq(c), prod(int(r.leading_coefficient().p) for r, k in pairs if k)

    def __str__(self) -> str:
        top, bottom = self.ring.written(self.top), self.ring.written(self.bottom)
        return top if bottom == "1" else f"({top})/({bottom})"


def sign(x: Value) -> int:
    if not isinstance(x, Element):
        return int(x > 0) - int(x < 0)
    if not x.is_real:
        raise NumberError("is not a real number")
    return x.ring.sign(x.top)


def floor(x: Value) -> mpq:
    if not isinstance(x, Element):
        return x - x % 1
    found = mpq(0)
    for c, radicand in x.surds():  # each to within 1
        found += sign(c) * isqrt(c.numerator**2 * radicand // c.denominator**2)
    while sign(x - found) < 0:
        found -= 1
    while sign(x - found - 1) >= 0:
        found += 1
    return found


def complex_conjugate(x: Value) -> Value:
    """The value must be a number."""
    if not isinstance(x, Element) or x.is_real:
        return x
    real, _ = x.ring.halves(x.top, _FIRST_ROOT + x.ring.radicands.index(-x.ring.one))
    return x.ring.value(2 * real - x.top, x.bottom)


def is_number(x: Value) -> bool:
    return not isinstance(x, Element) or x.is_number
