"""The recurrence that a formula has along each variable, whatever the values of the others.

Within one case, a formula is a sum of products of polynomials and powers r^v, one for each variable
v. Its shape lists the r that may occur, with their multiplicities. docs/proofs.md has the argument.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from math import factorial, gcd, lcm
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra import roots
from dfib._algebra.rationals import ONE, Polynomial, TooLarge, X, fmpq_poly, rational, valuation
from dfib._algebra.work import spend
from dfib._formulas.library import PARI
from dfib._formulas.regions import Linear, variable
from dfib._formulas.scope import BRANCHING, Indivisible, NotLinear, Scope, Span, Undecided
from dfib._grammar.tree import Node, error_at
from dfib._results import Period

MOST_EXPONENT = 1000
MOST_PERIOD = 10_000
_DENOMINATOR_BITS = 1 << 16  # a longer denominator counts as unknown
_UNROLLED = 8  # a sum with no more terms than this is taken term by term
_MOST_COPIES = 512  # of one summand, from such sums within each other


class Shape(NamedTuple):
    """A variable that is not listed leaves the formula constant.

    A shape describes a sum of products of polynomials and powers, which is defined at every
    integer point and agrees with the formula in the scope. The `denominator` makes that function an
    integer wherever all the `exponents` are at least 0. It is 0 if none is known.
    """

    along: Mapping[str, Polynomial]
    denominator: int = 1
    exponents: tuple[Linear, ...] = ()

    def annihilator(self, name: str) -> Polynomial:
        return self.along.get(name, X - 1)


def _joined(
    join: Callable[[Polynomial, Polynomial], Polynomial], shapes: list[Shape]
) -> dict[str, Polynomial]:
    names = {name: None for shape in shapes for name in shape.along}
    return {name: reduce(join, (shape.annihilator(name) for shape in shapes)) for name in names}


def _exponents_of(shapes: list[Shape]) -> tuple[Linear, ...]:
    return tuple(exponent for shape in shapes for exponent in shape.exponents)


def _if_short(denominator: int) -> int:
    return denominator if denominator.bit_length() <= _DENOMINATOR_BITS else 0


def _power_if_short(base: int, exponent: int) -> int:
    return base**exponent if (base.bit_length() - 1) * exponent <= _DENOMINATOR_BITS else 0


def _sum_of(shapes: Iterable[Shape]) -> Shape:
    parts = list(shapes)
    denominator = reduce(lambda a, b: _if_short(lcm(a, b)), (x.denominator for x in parts), 1)
    return Shape(_joined(roots.union, parts), denominator, _exponents_of(parts))


def _product_of(shapes: Iterable[Shape]) -> Shape:
    parts = list(shapes)
    denominator = reduce(lambda a, b: _if_short(a * b), (x.denominator for x in parts), 1)
    return Shape(_joined(roots.products, parts), denominator, _exponents_of(parts))


def _at_index(p: Polynomial, index: Linear, denominator: int = 1) -> Shape:
    """Of a sequence with the annihilator p."""
    return Shape({v: roots.powers(p, slope) for v, slope in index.slopes.items()}, denominator)


def _to_power(shape: Shape, exponent: int) -> Shape:
    along = {v: roots.products_of(p, exponent) for v, p in shape.along.items()}
    return Shape(along, _power_if_short(shape.denominator, exponent), shape.exponents)


def _of_sequence(scope: Scope, p: Polynomial, index: Linear) -> Shape:
    """For one that is an integer from index 0 on, if p has integer coefficients.

    Each step back from there divides by at most the constant term of p.
    """
    lowest, norm = scope.least(index), abs(int(p[0].p))
    if p.denom() == 1 == norm:
        return _at_index(p, index)
    if p.denom() != 1 or lowest is None:
        return _at_index(p, index, 0)
    steps_back = max(0, -lowest)
    shape = _at_index(p, index, _power_if_short(norm, steps_back))
    return shape._replace(exponents=(index.plus(steps_back),))


def _of_delayed(node: Node, scope: Scope, p: Polynomial, index: Linear, delay: int) -> Shape:
    """For a sequence from index 0, whose first `delay` terms the rule p does not give."""
    if not scope.holds(index):
        raise error_at(node, "comes before its first term; add a condition such as ', for n >= 1'")
    if scope.is_pinned_below(index, 0, delay):
        return Shape({})
    return _of_sequence(scope, p, index.plus(-delay))


def _required_constant(node: Node, scope: Scope, role: str) -> mpq:
    if (value := scope.constant(node)) is None:
        raise error_at(node, f"is {role}, so it must be a constant, or the formula is not C-finite")
    return value


def _of_geometric(node: Node, scope: Scope) -> Shape:
    """Of 1 / node."""
    if (value := scope.constant(node)) is not None:
        if value == 0:
            raise error_at(node, "is zero, and is a divisor")
        return Shape({}, abs(int(value.numerator)))
    if node.kind == "multiply" or (node.kind == "add" and len(node.children) == 1):
        return _product_of(_of_geometric(child, scope) for child in node.children)
    if node.kind == "power" and (base := scope.constant(node.children[0])):
        exponent = scope.linear(node.children[1], "an exponent")
        return _of_sequence(scope, X - rational(base), exponent.times(-1))
    raise error_at(
        node,
        "is a divisor, so it must be a constant or a power such as 2^n, or the formula is not "
        "C-finite; in a statement, multiply both sides by it",
    )


def _of_power(node: Node, scope: Scope) -> Shape:
    base, exponent = node.children
    if (ratio := scope.constant(base)) is not None:
        index = scope.linear(exponent, "an exponent")
        if ratio == 0:
            return _of_delayed(node, scope, ONE, index, 1)
        return _of_sequence(scope, X - rational(ratio), index)
    k = _required_constant(exponent, scope, "the exponent of something that varies")
    if k.denominator != 1 or abs(k) > MOST_EXPONENT:
        raise error_at(node, f"must have a whole exponent, of at most {MOST_EXPONENT}")
    return _to_power(shape_of(base, scope) if k >= 0 else _of_geometric(base, scope), abs(int(k)))


def _of_horadam(node: Node, scope: Scope) -> Shape:
    index, seeds = scope.linear(node.children[0], "an index"), node.children[1:3]
    p, q = (_required_constant(x, scope, "a coefficient of a rule") for x in node.children[3:])
    if p.denominator != 1 or q.denominator != 1:
        raise error_at(node, "must have whole numbers for p and q")
    rule = fmpq_poly([int(q), -int(p), 1])
    delay = 0 if q else 1 if p else 2
    if delay:
        steps = _of_delayed(node, scope, rule.right_shift(delay), index, delay)
    else:
        steps = _of_sequence(scope, rule, index)
    return _product_of([steps, _sum_of(shape_of(seed, scope) for seed in seeds)])


def _of_term(node: Node, scope: Scope) -> Shape:
    sequence, offset, goes_back = node.value
    index, p = scope.linear(node.children[0], "an index").plus(-offset), sequence.characteristic
    if goes_back and sequence and not sequence.delay and abs(p[0]) == 1:
        return _of_sequence(scope, p, index)
    return _of_delayed(node, scope, p, index, sequence.delay)


def _of_polynomial_in(node: Node, scope: Scope, degree: int) -> Shape:
    """Of binomial(x, degree), where x is the node's first child."""
    if degree > MOST_EXPONENT:
        raise error_at(node, f"must have a degree of at most {MOST_EXPONENT}")
    x = _sum_of([shape_of(node.children[0], scope), Shape({})])
    shape = _to_power(x, degree := max(degree, 0))
    return _product_of([shape, Shape({}, 1 if x.denominator == 1 else factorial(degree))])


def _of_binomial(node: Node, scope: Scope) -> Shape:
    lower = scope.linear(node.children[1], "the lower index of a binomial")
    if not lower.slopes and (node.value is not PARI or lower.constant >= 0):
        return _of_polynomial_in(node, scope, lower.constant)
    upper = scope.linear(node.children[0], "the upper index of a binomial")
    if (
        node.value is PARI
        and not scope.holds(upper)
        and scope.holds(excess := upper.plus(lower, -1))
    ):
        if not excess.slopes:
            return _of_polynomial_in(node, scope, excess.constant)
        if not lower.slopes:
            scope.is_pinned_below(excess, 0, -lower.constant)
            return Shape({})
    if not lower.slopes:
        return Shape({})
    if not upper.plus(lower, -1).slopes:
        if scope.holds(upper):
            return _of_polynomial_in(node, scope, upper.constant - lower.constant)
        if not scope.holds(lower):
            return Shape({})
        scope.is_pinned_below(lower, 0, lower.constant - upper.constant)
        return Shape({})
    raise error_at(
        node,
        "is not C-finite: a binomial needs a constant lower index, or must be the factor "
        "binomial(n,k) of a sum over k = 0..n whose other factors have one case for all k",
    )


def _cycle(node: Node, p: Polynomial, modulus: int) -> Period:
    """The start and the period of the powers of x, modulo p and the modulus."""
    if p.denom() != 1:
        raise error_at(node, "needs values with a bounded denominator")
    rule = [int(c.p) % modulus for c in p.coeffs()[:-1]]
    power = tuple(int(i == 0) % modulus for i in range(len(rule)))
    seen: dict[tuple[int, ...], int] = {}
    while power not in seen:
        spend(1 + len(rule) * (1 + modulus.bit_length() // 256) // 8)
        if len(seen) > MOST_PERIOD or len(seen) * len(rule) > 100 * MOST_PERIOD:
            raise error_at(node, f"repeats too late; the limit is {MOST_PERIOD:,} terms")
        seen[power] = len(seen)
        power = tuple(
            (x - power[-1] * c) % modulus for x, c in zip((0, *power), rule, strict=False)
        )
    return Period(seen[power], len(seen) - seen[power])


def _of_residue(node: Node, scope: Scope, x: Shape, m: mpq) -> Shape:
    """The shape of x mod m, which is periodic in each variable.

    Along v, the powers of the shift repeat modulo m after `start` steps. So x mod m repeats from
    any point where x was an integer that many steps before, and stays one on the way.
    """
    falls = any(slope < 0 for exponent in x.exponents for slope in exponent.slopes.values())
    if m == 0 or x.denominator == 0 or falls:
        raise error_at(node, "needs a modulus other than 0, and values with a bounded denominator")
    denominator = lcm(x.denominator, int(m.denominator))
    cycles = {v: _cycle(node, p, abs(int(m * denominator))) for v, p in x.along.items()}
    for exponent in x.exponents:
        steps = (cycle.start * exponent.slope(v) for v, cycle in cycles.items())
        margin, lowest = max(steps, default=0), scope.least(exponent)
        if lowest is None or lowest < margin:
            if lowest is not None:
                scope.is_pinned_below(exponent, lowest, margin)
            raise error_at(node, "has first terms that dfib cannot separate; add conditions")
    return Shape({v: X**cycle.period - 1 for v, cycle in cycles.items()}, denominator)


def _of_mod(node: Node, scope: Scope) -> Shape:
    x = shape_of(node.children[0], scope)
    return _of_residue(node, scope, x, _required_constant(node.children[1], scope, "a modulus"))


def _of_floor(node: Node, scope: Scope) -> Shape:
    x = shape_of(node.children[0], scope)
    return _sum_of([x, _of_residue(node, scope, x, mpq(1))])


def _factors(node: Node) -> list[Node]:
    """With a divisor as the quotient of 1, and no signs."""
    if node.kind == "multiply" or (node.kind == "add" and len(node.children) == 1):
        return [factor for child in node.children for factor in _factors(child)]
    if node.kind == "divide":
        one = node._replace(kind="number", value=mpq(1), children=())
        return [*_factors(node.children[0]), node._replace(children=(one, node.children[1]))]
    return [node]


def _without(shape: Shape, span: Span) -> Shape:
    """What a summand's shape says of its sum's other variables.

    Where the bounds cross, the sum's function is minus the sum from high + 1 to low - 1. So each
    exponent is least at one of two places.
    """
    name, low, high = span
    along = {v: p for v, p in shape.along.items() if v != name}
    exponents = (
        x.substituted(name, end)
        for x in shape.exponents
        for end in ((low, high.plus(1)) if x.slope(name) > 0 else (high, low.plus(-1)))
    )
    distinct = {(x.constant, *sorted(x.slopes.items())): x for x in exponents}
    return Shape(along, shape.denominator, tuple(distinct.values()))


def _of_binomial_sum(summand: Node, scope: Scope, span: Span) -> Shape | None:
    """The sum of binomial(N, j) r^j over j = 0..N is (1 + r)^N. None for any other kind of sum.

    A few terms may be missing at each end, where the binomial is a polynomial in N.
    """
    inner, factors = scope.within(span), _factors(summand)
    for place, factor in enumerate(factors):
        try:
            if factor.kind == "binomial":
                top, j = (inner.linear(child, "") for child in factor.children)
                if abs(way := j.slope(span.name)) == 1 and not top.slope(span.name):
                    del factors[place]
                    break
        except NotLinear:
            continue
    else:
        return None
    first, last = (j.substituted(span.name, end) for end in (span.low, span.high)[::way])
    missing = [first, top.plus(last, -1)]
    if any(x.slopes or x.constant > MOST_EXPONENT for x in missing) or not scope.holds(top):
        return None
    rest = _product_of(shape_of(factor, inner) for factor in factors)
    p = roots.powers(rest.annihilator(span.name), way)  # along j
    origin = j.substituted(span.name, Linear(0, {})).times(-1)  # way k, where j = 0
    shifted = roots.plus_one(p)
    zeros = valuation(shifted)
    pinned = scope.is_pinned_below(top, 0, zeros)
    if pinned:
        parts = [Shape({}, 0 if top.slopes else 1)]
    else:  # the root -1 gives 0^N, which the function leaves out, so it is the sum only after that
        parts = [_at_index(shifted.right_shift(zeros), top)._replace(exponents=(top.plus(-zeros),))]
    for count, end in zip(missing, (Shape({}), _at_index(p, top)), strict=True):
        if count.constant > 0:
            parts.append(_product_of([end, _at_index((X - 1) ** count.constant, top)]))
    return _product_of([_without(rest, span), _at_index(p, origin), _sum_of(parts)])


def _of_plain_sum(summand: Node, scope: Scope, span: Span) -> Shape:
    """It is a difference of the summand's antidifference, at the two bounds."""
    inner = shape_of(summand, scope.within(span))
    p = inner.annihilator(span.name)
    p = roots.summed(p) if p(1) == 0 else p
    ends = _sum_of(_at_index(p, bound) for bound in (span.low, span.high))
    return _product_of([_without(inner, span), ends])


def _over(node: Node, scope: Scope, span: Span) -> Shape:
    """Of the sum over that span, which is cut wherever the summand changes its case."""
    name, low, high = span
    summand, count = node.children[2], high.plus(low, -1).plus(1)
    copies = scope.copies * max(count.constant, 0)
    if not count.slopes and count.constant <= _UNROLLED and copies <= _MOST_COPIES:
        scope = scope._replace(copies=copies)
        inner = (scope.with_variable(name, low.plus(i)) for i in range(count.constant))
        return _sum_of(shape_of(summand, each) for each in inner)
    if not scope.holds(count):
        return Shape({})
    try:
        return _of_binomial_sum(summand, scope, span) or _of_plain_sum(summand, scope, span)
    except Undecided as undecided:
        condition = undecided.condition
        if not condition.slope(name):
            raise
    if (slope := abs(condition.slope(name))) != 1:
        other = next(v for v, s in condition.slopes.items() if s % slope)
        if all(other != each.name for each in scope.spans):
            raise Indivisible(other, slope // gcd(slope, condition.slope(other)))
        raise error_at(node, "changes its case at a fraction of its range, which dfib cannot cut")
    condition = condition if condition.slope(name) > 0 else condition.opposite()
    cut = variable(name).plus(condition, -1)  # it holds from here on
    for beyond in low.plus(cut, -1), cut.plus(high, -1).plus(-1):
        if scope.holds(beyond):
            raise error_at(node, "has cases that dfib cannot separate; add conditions")
    halves = Span(name, low, cut.plus(-1)), Span(name, cut, high)
    return _sum_of(_over(node, scope, half) for half in halves)


def _of_sum(node: Node, scope: Scope) -> Shape:
    low, high = (scope.linear(bound, "a bound of a sum") for bound in node.children[:2])
    return _over(node, scope, Span(node.value, low, high))


def _of_given(node: Node, scope: Scope) -> Shape:
    if not scope.is_true(node.children[0]):
        raise error_at(
            node,
            "is not defined everywhere: its indices must be at least 0, and hosoya(m, n) needs "
            "m >= n; add a condition such as ', for m >= n >= 1'",
        )
    return shape_of(node.children[1], scope)


def _not_c_finite(node: Node, scope: Scope) -> Shape:
    raise error_at(node, "is not C-finite: it has no linear recurrence with constant coefficients")


_SHAPES: dict[str, Callable[[Node, Scope], Shape]] = {
    "variable": lambda node, scope: _at_index((X - 1) ** 2, scope.variables[node.value]),
    "add": lambda node, scope: _sum_of(shape_of(child, scope) for child in node.children),
    "multiply": lambda node, scope: _product_of(shape_of(child, scope) for child in node.children),
    "divide": lambda node, scope: _product_of(
        [shape_of(node.children[0], scope), _of_geometric(node.children[1], scope)]
    ),
    **dict.fromkeys(BRANCHING, lambda node, scope: shape_of(scope.branch(node), scope)),
    "given": _of_given,
    "power": _of_power,
    "factorial": _not_c_finite,
    "binomial": _of_binomial,
    "mod": _of_mod,
    "floor": _of_floor,
    "horadam": _of_horadam,
    "term": _of_term,
    "sum": _of_sum,
}


def shape_of(node: Node, scope: Scope) -> Shape:
    """Raises `Undecided` if the formula has more than one case in the scope."""
    spend(20)
    if (value := scope.constant(node)) is not None:
        return Shape({}, _if_short(int(value.denominator)))
    try:
        return _SHAPES[node.kind](node, scope)
    except TooLarge as error:
        raise error_at(node, f"is too large: {error}") from None
