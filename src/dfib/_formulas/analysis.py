"""The shape of each kind of node, from the shapes of its parts. docs/proofs.md has the argument."""

from math import factorial, lcm

from gmpy2 import mpq

from dfib._algebra.rationals import TooLarge, X
from dfib._algebra.work import spend
from dfib._formulas import annihilators, integrality
from dfib._formulas.annihilators import LINEAR, NOTHING, Annihilator
from dfib._formulas.cells import Cut
from dfib._formulas.integrality import Integrality
from dfib._formulas.linear import Linear
from dfib._formulas.primitives import Binomial, Branching, Floor, Given, Mod, Recurrent, Term
from dfib._formulas.ring import Element, Value
from dfib._formulas.scope import Scope
from dfib._formulas.shapes import INTEGER, Shape, at_index, power_of, product_of, sum_of
from dfib._formulas.summation import shape_of_sum
from dfib._grammar.formula import (
    Add,
    Divide,
    Multiply,
    Node,
    Number,
    Power,
    Sum,
    Variable,
    negative,
)

MOST_EXPONENT = 1000


def _required_constant(node: Node, scope: Scope, role: str) -> Value:
    if (value := scope.constant(node)) is None:
        raise node.error(f"is {role}, so it must be a constant, or the formula is not C-finite")
    return value


def _of_sequence(
    node: Node, scope: Scope, recurrence: Annihilator, index: Linear, delay: int | None
) -> Shape | Cut:
    """For a sequence whose first terms are integers. Unless its `delay` is None, it starts at index
    0, and its recurrence does not give that many of its first terms."""
    if delay is not None:
        if (has_begun := scope.holds(index)) is False:
            raise node.error("comes before its first term; add a condition such as ', for n >= 1'")
        pinned = scope.is_pinned_below(index, 0, delay) if has_begun is True else has_begun
        if pinned is not False:
            return INTEGER if pinned is True else pinned
        index = index.plus(-delay)
    return at_index(recurrence, index, integrality.of_sequence(scope, recurrence, index))


def _of_recurrence(
    node: Node, scope: Scope, signature: list[Value], place: Node, role: str
) -> Shape | Cut:
    """Of each sequence with that signature that starts with zeros and a one, at that place."""
    if isinstance(index := scope.linear(place, role), Cut):
        return index
    monic = [*(-c for c in reversed(signature)), mpq(1)]
    recurrence, zeros = annihilators.of_polynomial(monic).without_zeros()
    if isinstance(signature[-1], Element) and scope.holds(index) is not True:
        scope.evaluator.note_divisor(signature[-1])
    shape = _of_sequence(node, scope, recurrence, index, zeros or None)
    if isinstance(shape, Cut) or all(type(c) is mpq and c.denominator == 1 for c in signature):
        return shape
    return shape._replace(integrality=integrality.UNKNOWN)


def _of_inverse(node: Node, scope: Scope) -> Shape | Cut:
    """Of 1 / node, which is C-finite only if the node is a product of constants and powers."""
    if (value := scope.constant(node)) is not None:
        if value == 0:
            raise node.error("is zero, and is a divisor")
        return Shape({}, integrality.of_value(scope.evaluator.inverse(value)))
    match node:
        case Multiply() | Add((_,)):
            return product_of(_of_inverse(part, scope) for part in node.parts)
        case Power(base, exponent) if (ratio := scope.constant(base)) not in (None, 0):
            return _of_recurrence(node, scope, [ratio], negative(exponent), "an exponent")
    raise node.error(
        "is a divisor, so it must be a constant or a power such as 2^n, or the formula is not "
        "C-finite; in a statement, multiply both sides by it"
    )


def _of_power(node: Power, scope: Scope) -> Shape | Cut:
    if (ratio := scope.constant(node.base)) is not None:
        return _of_recurrence(node, scope, [ratio], node.exponent, "an exponent")
    k = _required_constant(node.exponent, scope, "the exponent of something that varies")
    if isinstance(k, Element) or k.denominator != 1 or abs(k) > MOST_EXPONENT:
        raise node.error(f"must have a whole exponent, of at most {MOST_EXPONENT}")
    return power_of((shape_of if k >= 0 else _of_inverse)(node.base, scope), abs(int(k)))


def _is_integer(node: Node) -> bool:
    return isinstance(node, Number) and node.value.denominator == 1


def _of_recurrent(node: Recurrent, scope: Scope) -> Shape | Cut:
    """It is a sum of its initial terms, each times a sequence that starts with zeros and a one."""
    signature = [_required_constant(c, scope, "a coefficient of a rule") for c in node.signature]
    steps = _of_recurrence(node, scope, signature, node.index, "an index")
    if isinstance(steps, Cut) or all(map(_is_integer, node.initial)):
        return steps
    return product_of([steps, sum_of(shape_of(term, scope) for term in node.initial)])


def _of_term(node: Term, scope: Scope) -> Shape | Cut:
    sequence, offset, goes_back = node.named
    if isinstance(index := scope.linear(node.index, "an index"), Cut):
        return index
    p = sequence.characteristic
    is_endless = goes_back and sequence and not sequence.delay and abs(p[0]) == 1
    recurrence = Annihilator(p) if sequence else NOTHING
    return _of_sequence(
        node, scope, recurrence, index.plus(-offset), None if is_endless else sequence.delay
    )


def _of_polynomial_in(node: Binomial, scope: Scope, degree: int) -> Shape | Cut:
    """Of binomial(x, degree), which is an integer wherever x is one."""
    if degree > MOST_EXPONENT:
        raise node.error(f"must have a degree of at most {MOST_EXPONENT}")
    if isinstance(x := sum_of([shape_of(node.upper, scope), INTEGER]), Cut):
        return x
    degree = max(degree, 0)
    over = 1 if x.integrality.denominator == 1 else factorial(degree)
    return product_of([power_of(x, degree), Shape({}, Integrality(over))])


def _of_binomial(node: Binomial, scope: Scope) -> Shape | Cut:
    """A binomial is a polynomial if its lower index is constant, or its upper less its lower is."""
    if isinstance(lower := scope.linear(node.lower, "the lower index of a binomial"), Cut):
        return lower
    if not lower.slopes and (lower.constant >= 0 or not node.follows_pari):
        return _of_polynomial_in(node, scope, lower.constant)
    if isinstance(upper := scope.linear(node.upper, "the upper index of a binomial"), Cut):
        return upper
    excess = upper.plus(lower, -1)
    if lower.slopes and excess.slopes:
        raise node.error(
            "is not C-finite: a binomial needs a constant lower index, or must be the factor "
            "binomial(n,k) of a sum over k = 0..n whose other factors have one case for all k"
        )
    if isinstance(is_natural := scope.holds(upper), Cut):
        return is_natural
    is_reflected = not is_natural and node.follows_pari and scope.holds(excess)
    if isinstance(is_reflected, Cut):
        return is_reflected
    if (is_natural or is_reflected) and not excess.slopes:
        return _of_polynomial_in(node, scope, excess.constant)
    # What is left is zero, or has only a few places between two bounds.
    if is_reflected:
        pinned = scope.is_pinned_below(excess, 0, -lower.constant)
    elif (pinned := scope.holds(lower)) is True:
        pinned = scope.is_pinned_below(lower, 0, -excess.constant)
    return pinned if isinstance(pinned, Cut) else INTEGER


def _of_residue(node: Node, scope: Scope, x: Shape | Cut, m: Value) -> Shape | Cut:
    """The shape of x mod m, which is periodic along each axis."""
    if isinstance(x, Cut):
        return x
    if isinstance(periods := integrality.periods(node, scope, *x, m), Cut):
        return periods
    along = {v: Annihilator(X**period - 1) for v, period in periods.items()}
    return Shape(along, Integrality(lcm(x.integrality.denominator, int(m.denominator))))


def _of_given(node: Given, scope: Scope) -> Shape | Cut:
    if (is_defined := scope.is_natural(node.condition)) is False:
        raise node.error(
            "is not defined everywhere: its indices must be at least 0, and hosoya(m, n) needs "
            "m >= n; add a condition such as ', for m >= n >= 1'"
        )
    return shape_of(node.value, scope) if is_defined is True else is_defined


def _of_varying(node: Node, scope: Scope) -> Shape | Cut:
    match node:
        case Variable(name):
            return at_index(LINEAR, scope.indices[name])
        case Add(terms):
            return sum_of(shape_of(term, scope) for term in terms)
        case Multiply(factors):
            return product_of(shape_of(factor, scope) for factor in factors)
        case Divide(top, bottom):
            return product_of(of(x, scope) for of, x in ((shape_of, top), (_of_inverse, bottom)))
        case Power():
            return _of_power(node, scope)
        case Recurrent():
            return _of_recurrent(node, scope)
        case Term():
            return _of_term(node, scope)
        case Binomial():
            return _of_binomial(node, scope)
        case Mod(value, modulus):
            m = _required_constant(modulus, scope, "a modulus")
            return _of_residue(node, scope, shape_of(value, scope), m)
        case Floor(value):
            return sum_of([x := shape_of(value, scope), _of_residue(node, scope, x, mpq(1))])
        case Sum():
            return shape_of_sum(node, scope, shape_of)
        case Given():
            return _of_given(node, scope)
        case _ if isinstance(node, Branching):
            branch = scope.branch(node)
            return branch if isinstance(branch, Cut) else shape_of(branch, scope)
    raise node.error("is not C-finite: it has no linear recurrence with constant coefficients")


def shape_of(node: Node, scope: Scope) -> Shape | Cut:
    """The node's shape; or, if it has more than one case in the scope, where to cut that."""
    spend(20)
    try:
        if (value := scope.constant(node)) is not None:
            return Shape({}, integrality.of_value(value))
        return _of_varying(node, scope)
    except TooLarge as error:
        raise node.error(f"is too large: {error}") from None
