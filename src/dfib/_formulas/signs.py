"""The signs of a real sequence's terms, from the root that dominates each residue class."""

from collections.abc import Callable, Iterator
from heapq import merge
from itertools import count, islice
from math import lcm
from typing import NamedTuple

from dfib._algebra import rationals, roots
from dfib._algebra.rationals import Polynomial, Rational, TooLarge, rational
from dfib._algebra.work import spend
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.dominance import Expansion
from dfib._formulas.lines import Line, numerator_of, shortest_rule
from dfib._formulas.ring import Element, Value
from dfib._grammar.literals import NumberError

MOST_ORDER = 128
_ISOLATED_BITS = 1 << 16  # a factor's degree squared, times its height, for finding its roots
_MOST_PRECISION = 1 << 16
_INDEX_BITS = 256  # a root must take over before this
_MOST_DOUBTFUL = 3000  # terms in one class, that are left to exact arithmetic

NO_DOMINANT_ROOT = "has no root that dominates the others, so its sign is unknown"


class Class(NamedTuple):
    """A class has the terms at start + stride v. They are all zero if there is no expansion."""

    start: int
    stride: int
    expansion: Expansion | None
    settled: int | None  # a value of v from which they have their final sign
    cost: int  # of a look at the expansion


def _surds(x: Value) -> list[tuple[Rational, int]]:
    return [(rational(c), r) for c, r in (x.surds() if isinstance(x, Element) else [(x, 1)])]


def _settled_from(expansion: Expansion, cost: int) -> int | None:
    def is_settled(v: int) -> bool:
        spend(cost)
        return expansion.is_settled_from(v)

    sizes = range(_INDEX_BITS if expansion.final_sign else 0)
    if (high := next((1 << k for k in sizes if is_settled(1 << k)), None)) is not None:
        low = high // 2 - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if is_settled(middle) else (middle, high)
    return high


def _class_of(line: Line, start: int, stride: int, p: Polynomial) -> Class:
    terms = line.terms(2 * p.degree(), start, stride)
    monic = shortest_rule(terms, Annihilator(p))
    if len(monic) == 1:
        return Class(start, stride, None, 0, 0)
    top, bottom = (list(map(_surds, each)) for each in (numerator_of(terms, monic), monic))
    factors = [factor for factor, _ in rationals.factors(p)]
    if any(
        f.degree() > 1 and f.degree() ** 2 * rationals.height(f) > _ISOLATED_BITS for f in factors
    ):
        raise TooLarge("its roots are too hard to find")
    longest = max(c.height_bits() for surds in top + bottom for c, _ in surds)
    precision = _INDEX_BITS + 2 * int(longest)
    for bits in precision, 8 * precision:
        if bits > _MOST_PRECISION:
            break
        cost = len(monic) * (10 + bits // 50)
        spend(cost * p.degree() ** 2 // 4)
        expansion = Expansion(top, bottom, [f.numer() for f in factors], bits)
        if expansion.is_resolved and (expansion.final_sign or bits > precision):
            return Class(start, stride, expansion, _settled_from(expansion, cost), cost)
    raise TooLarge(f"its roots cannot be told apart with {_MOST_PRECISION:,} bits")


def classes_of(line: Line) -> list[Class]:
    """Returns the residue classes after the delay.

    The stride makes roots equal whose ratio is a root of unity, and makes each real root positive.
    """
    p = line.annihilator.rational
    if line.annihilator.symbolic:
        raise NumberError("has a parameter, so its sign is unknown")
    if p.degree() > MOST_ORDER:
        raise TooLarge(f"a sign can be found up to the order {MOST_ORDER}")
    alternates = all(c * (-1) ** i >= 0 for i, c in enumerate(reversed(p.coeffs())))
    stride = lcm(roots.splitting_stride(p), 1 if alternates else 2)  # by Descartes' rule
    each = roots.powers(p, stride)
    return [_class_of(line, line.delay + r, stride, each) for r in range(stride)]


def _doubtful_in(each: Class, accepts: Callable[[int], bool]) -> Iterator[int]:
    """Stretches grow while their sign is certain and wanted, and shrink when it is not."""
    if (expansion := each.expansion) is None:
        yield from () if accepts(0) else count()
        return
    end = each.settled if accepts(expansion.final_sign) else None
    v, width = 0, 1
    while end is None or v < end:
        spend(each.cost)
        if v.bit_length() > _INDEX_BITS:
            raise NumberError(NO_DOMINANT_ROOT)
        if (sign := expansion.sign_on(v, v + width - 1)) and accepts(sign):
            v, width = v + width, 2 * width
        elif width > 1:
            width //= 2
        else:
            yield v
            v += 1


def doubtful_steps(
    line: Line, classes: list[Class], accepts: Callable[[int], bool]
) -> Iterator[int]:
    """Yields, in order, the steps at which the balls do not show a sign that is wanted."""

    def steps_in(each: Class) -> Iterator[int]:
        doubtful = _doubtful_in(each, accepts)
        yield from (each.start + each.stride * v for v in islice(doubtful, _MOST_DOUBTFUL))
        if next(doubtful, None) is not None:
            raise NumberError(NO_DOMINANT_ROOT)

    yield from range(line.delay)
    yield from merge(*map(steps_in, classes))
