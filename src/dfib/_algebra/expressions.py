"""Sums and products of expressions, which are expressions again."""

from collections.abc import Iterator

from dfib._algebra.gibonacci import advanced, merged, times
from dfib._arithmetic.aliases import Expression, Gibonacci
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import multiply

MOST_TERMS = 256
MOST_EXPONENT = 256
_MOST_PRODUCTS = 20_000  # of two terms, in one product of expressions
_NEAR = 4  # terms this close are written as one, and one this close to 0 as a number


def tidied(expression: Expression) -> Expression:
    """As it is printed."""
    constant, terms, denominator = merged(expression, _NEAR, by_size=False)
    return constant, tuple(terms), denominator


def _bounded(constant: int, terms: list[Gibonacci], denominator: int) -> Expression:
    constant, found, denominator = tidied((constant, terms, denominator))
    if found and found[0][0] <= _NEAR:
        k, g0, g1 = found[0]
        return _bounded(constant + advanced(g0, g1, k)[0], list(found[1:]), denominator)
    if len(found) > MOST_TERMS:
        raise ValueError(f"a form may have {MOST_TERMS} terms, and this would have {len(found)}")
    return constant, found, denominator


def _scaled(factor: int, expression: Expression) -> list[Gibonacci]:
    return [times(factor, *term) for term in expression[1]]


def added(x: Expression, y: Expression, sign: int = 1) -> Expression:
    """x + sign y, as it stands."""
    denominator = max(x[2], y[2])
    a, b = denominator // x[2], sign * denominator // y[2]
    secure_copies(4, (x[0], y[0]))
    return a * x[0] + b * y[0], _scaled(a, x) + _scaled(b, y), denominator


def total(x: Expression, y: Expression, sign: int) -> Expression:
    constant, terms, denominator = added(x, y, sign)
    return _bounded(constant, list(terms), denominator)


def _fivefold_product(first: Gibonacci, second: Gibonacci) -> Iterator[Gibonacci]:
    """With T(k) = G(k-1) + G(k+1), identity (1) of docs/derivations.md gives

    5 G(i) H(j) = H(0) (T(i+j-1) + (-1)^j T(i-j+1)) + H(1) (T(i+j) - (-1)^j T(i-j)).
    """
    (i, g0, g1), (j, h0, h1) = first, second
    secure_copies(16, first + second)
    t0, t1, sign = 2 * g1 - g0, 2 * g0 + g1, -1 if j & 1 else 1
    (_, a0, a1), (_, b0, b1) = times(h0, 0, t0, t1), times(h1, 0, t0, t1)
    yield i + j, a1 - a0 + b0, a0 + b1
    yield times(sign, i - j, a1 - b0, a0 + a1 - b1)


def product(x: Expression, y: Expression) -> Expression:
    x, y = tidied(x), tidied(y)
    if len(x[1]) * len(y[1]) > _MOST_PRODUCTS:
        raise ValueError(f"a product of forms with {len(x[1])} and {len(y[1])} terms has too many")
    five = 5 if x[1] and y[1] else 1
    terms = _scaled(five * x[0], y) + _scaled(five * y[0], x)
    terms += [term for a in x[1] for b in y[1] for term in _fivefold_product(a, b)]
    return _bounded(multiply(five * x[0], y[0]), terms, multiply(five * x[2], y[2]))


def power(x: Expression, exponent: int) -> Expression:
    if not 0 <= exponent <= MOST_EXPONENT:
        raise ValueError(f"the exponent of a form must be from 0 to {MOST_EXPONENT}")
    result: Expression = (1, (), 1)
    for _ in range(exponent):  # a square would make far more products of terms on the way
        result = product(result, x)
    return result
