"""Sums and products of expressions, which are expressions again."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from gmpy2 import gcd

from dfib._algebra.gibonacci import advanced, fives_in, separated_by_index, times
from dfib._algebra.records import Expression, Gibonacci, Term
from dfib._algebra.terms import expression_of_terms, scaled_term, stepped
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import add, divide, multiply
from dfib._system.lazy import LazyModule

if TYPE_CHECKING:
    from dfib._algebra import modes
else:
    modes = LazyModule("dfib._algebra.modes", globals())

MOST_TERMS = 256
MOST_EXPONENT = 256
_MOST_PRODUCTS = 20_000  # of two terms, in one product of expressions
_NEAR = 4  # gibonaccis this close are written as one, and one this close to 0 as a number
_NEIGHBOURING = 1 << 12  # and so are terms this close, and gibonaccis where there are too many
_STEPPED_BITS = 1 << 26  # the most that stepping one term to its neighbour may make
_GCD_BITS = 1 << 20  # GMP's gcd of longer numbers would keep Ctrl-C waiting


def without_cancellation(x: Expression) -> Expression:
    """The same value, with all that cancels gone."""
    x = modes.as_modes(x)
    return expression_of_terms(x.constant, x.terms, x.denominator)


def as_printed(x: Expression) -> Expression:
    """Returns the same value, with near gibonaccis written as one."""
    return separated_by_index(x, _NEAR)


def _scaled(factor: int, x: Expression) -> Expression:
    """Its numerator, times the factor."""
    if factor == 1:
        return x
    if factor == 0:
        return Expression(0)
    gibonaccis = tuple([times(factor, g.index, g.g0, g.g1) for g in x.gibonaccis])
    terms = x.terms and tuple(scaled_term(factor, term) for term in x.terms)
    return Expression(multiply(factor, x.constant), gibonaccis, terms)


def _are_neighbours(low: Term, high: Term) -> bool:
    if low.signature != high.signature or (steps := high.index - low.index) > _NEIGHBOURING:
        return False
    return steps * steps * max(c.bit_length() for c in low.signature) <= _STEPPED_BITS


def _neighbours_added(terms: Iterable[Term]) -> tuple[Term, ...]:
    kept: list[Term] = []
    for term in sorted(terms, key=lambda term: (term.signature, term.index)):
        if kept and _are_neighbours(kept[-1], term):
            low = kept.pop()
            later = stepped(term, term.index - low.index).initial
            term = Term(low.index, low.signature, tuple(map(add, low.initial, later)))
        if any(term.initial):
            kept.append(term)
    return tuple(kept)


def _common_factor(numbers: Iterable[int]) -> int:
    """Of the numbers, the first of which is positive; 1 if that is too long."""
    common, *others = numbers
    if common.bit_length() > _GCD_BITS:
        return 1
    for number in others:
        if common > 1:
            common = gcd(common, divide(number, common)[1])
    return common


def _in_lowest_terms(x: Expression) -> Expression:
    seeds = [seed for g in x.gibonaccis for seed in (g.g0, g.g1)]
    seeds += [a for term in x.terms for a in term.initial]
    if (common := _common_factor([x.denominator, *seeds])) == 1:
        return x

    def over(*numbers: int) -> tuple[int, ...]:
        return tuple(divide(number, common)[0] for number in numbers)

    constant, denominator = over(x.constant, x.denominator)
    gibonaccis = tuple(Gibonacci(g.index, *over(g.g0, g.g1)) for g in x.gibonaccis)
    terms = tuple(Term(term.index, term.signature, over(*term.initial)) for term in x.terms)
    return Expression(constant, gibonaccis, terms, denominator)


def _count(x: Expression) -> int:
    return len(x.terms) + len(x.gibonaccis)


def _bounded(x: Expression) -> Expression:
    x = as_printed(x)
    if _count(x) > MOST_TERMS:
        x = separated_by_index(x, _NEIGHBOURING)
    if x.gibonaccis and (g := x.gibonaccis[0]).index <= _NEAR:
        constant = x.constant + advanced(g.g0, g.g1, g.index)[0]
        return _bounded(Expression(constant, x.gibonaccis[1:], x.terms, x.denominator))
    if (count := _count(x)) > MOST_TERMS:
        raise ValueError(f"a form may have {MOST_TERMS} terms, and this would have {count}")
    return _in_lowest_terms(x) if x.terms or fives_in(x.denominator) < 0 else x


def added(x: Expression, y: Expression, sign: int = 1) -> Expression:
    """x + sign y, with any number of terms."""
    denominator = x.denominator
    if y.denominator != denominator:
        common = _common_factor([denominator, y.denominator])
        to_x, sign = divide(y.denominator, common)[0], sign * divide(denominator, common)[0]
        x, denominator = _scaled(to_x, x), multiply(to_x, denominator)
    y = _scaled(sign, y)
    constant = add(x.constant, y.constant)
    terms = _neighbours_added(x.terms + y.terms) if x.terms and y.terms else x.terms + y.terms
    return Expression(constant, x.gibonaccis + y.gibonaccis, terms, denominator)


def total(x: Expression, y: Expression) -> Expression:
    return _bounded(added(x, y))


def difference(x: Expression, y: Expression) -> Expression:
    return _bounded(added(x, y, -1))


def exact_quotient(x: Expression, divisor: int) -> Expression:
    numerator = _scaled(1 if divisor > 0 else -1, x)
    return _bounded(_over(numerator, multiply(x.denominator, abs(divisor))))


def _over(x: Expression, denominator: int) -> Expression:
    """With that denominator in place of its own."""
    return Expression(x.constant, x.gibonaccis, x.terms, denominator)


def _fivefold_product(g: Gibonacci, h: Gibonacci) -> Iterator[Gibonacci]:
    """With T(k) = G(k-1) + G(k+1), identity (1) of docs/derivations.md gives

    5 G(i) H(j) = H(0) (T(i+j-1) + (-1)^j T(i-j+1)) + H(1) (T(i+j) - (-1)^j T(i-j)).
    """
    secure_copies(16, (g.index, g.g0, g.g1, h.index, h.g0, h.g1))
    t0, t1, sign = 2 * g.g1 - g.g0, 2 * g.g0 + g.g1, -1 if h.index & 1 else 1
    a, b = times(h.g0, 0, t0, t1), times(h.g1, 0, t0, t1)
    yield Gibonacci(g.index + h.index, a.g1 - a.g0 + b.g0, a.g0 + b.g1)
    yield times(sign, g.index - h.index, a.g1 - b.g0, a.g0 + a.g1 - b.g1)


def _fibonacci_product(x: Expression, y: Expression) -> Expression:
    gibonaccis = _scaled(5 * x.constant, y).gibonaccis + _scaled(5 * y.constant, x).gibonaccis
    products = [_fivefold_product(g, h) for g in x.gibonaccis for h in y.gibonaccis]
    gibonaccis += tuple(chain.from_iterable(products))
    constant = multiply(5 * x.constant, y.constant)
    return Expression(constant, gibonaccis, (), multiply(5 * x.denominator, y.denominator))


def product(x: Expression, y: Expression) -> Expression:
    x, y = as_printed(x), as_printed(y)
    left, right = _count(x), _count(y)
    if left * right > _MOST_PRODUCTS:
        raise ValueError(f"a product of forms with {left} and {right} terms has too many")
    if not (left and right):
        number, other = (y, x) if left else (x, y)
        denominator = multiply(x.denominator, y.denominator)
        return _bounded(_over(_scaled(number.constant, other), denominator))
    if x.terms or y.terms:
        x = modes.product(x, y)
        return _bounded(expression_of_terms(x.constant, x.terms, x.denominator))
    return _bounded(_fibonacci_product(x, y))


def power(x: Expression, exponent: int) -> Expression:
    if not 0 <= exponent <= MOST_EXPONENT:
        raise ValueError(f"the exponent of a form must be from 0 to {MOST_EXPONENT}")
    result = Expression(1)
    for _ in range(exponent):  # a square would make far more products of terms on the way
        result = product(result, x)
    return result
