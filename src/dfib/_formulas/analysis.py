"""The shape of each kind of node, from the shapes of its parts. docs/proofs.md has the argument."""

from collections.abc import Sequence
from math import factorial, lcm

from gmpy2 import mpq

from dfib._algebra.rationals import TooLarge, X
from dfib._algebra.work import spend
from dfib._formulas import annihilators, integrality, matrices, rounding
from dfib._formulas.annihilators import LINEAR, NOTHING, Annihilator
from dfib._formulas.cells import Cut
from dfib._formulas.integrality import Integrality
from dfib._formulas.lines import ray_of
from dfib._formulas.primitives import Binomial, Branching, Entry, Floor, Given, Mod, Recurrent, Term
from dfib._formulas.ring import Element, Value
from dfib._formulas.scope import Form, NotLinear, Scope, is_linear, linear_part, shifted
from dfib._formulas.shapes import (
    ANY_CONSTANT,
    INTEGER,
    Shape,
    at_index,
    at_product,
    power_of,
    product_of,
    sum_of,
)
from dfib._formulas.summation import shape_of_series, shape_of_sum
from dfib._grammar.formula import (
    Add,
    Divide,
    FormulaError,
    Multiply,
    Node,
    Number,
    Power,
    Series,
    Sum,
    Variable,
    negative,
)

MOST_EXPONENT = 1000


def _required(value: Value | None, node: Node, role: str) -> Value:
    if value is None:
        raise node.error(f"is {role}, so it must be a constant, or the formula is not C-finite")
    return value


def _of_sequence(
    node: Node, scope: Scope, recurrence: Annihilator, place: Form, delay: int | None
) -> Shape | Cut:
    """Returns the shape of a sequence whose first terms are integers.

    Unless its `delay` is None, it starts at index 0, and its recurrence does not give that many of
    its first terms.
    """
    too_early = "comes before its first term; add a condition such as ', for n >= 1'"
    if not is_linear(place):
        if delay is not None and scope.is_never_negative(shifted(place, -delay)) is not True:
            raise node.error(too_early)
        return at_product(recurrence, place, scope)
    index = linear_part(place)
    if delay is not None:
        if (has_begun := scope.holds(index)) is False:
            raise node.error(too_early)
        pinned = scope.is_pinned_below(index, 0, delay) if has_begun is True else has_begun
        if pinned is not False:
            return INTEGER if pinned is True else pinned
        index = index.plus(-delay)
    return at_index(recurrence, index, integrality.of_sequence(scope, recurrence, index))


def _of_recurrence(
    node: Node, scope: Scope, signature: list[Value], place: Node, role: str
) -> Shape | Cut:
    """Returns the shape of each sequence with that signature that starts with zeros and a one."""
    if isinstance(index := scope.index_form(place, role), Cut):
        return index
    monic = [*(-c for c in reversed(signature)), mpq(1)]
    recurrence, zeros = annihilators.of_polynomial(monic).without_zeros()
    last = signature[-1]
    if isinstance(last, Element) and (forwards := scope.is_never_negative(index)) is not True:
        if last.ring.has_symbols(last):  # it may be 0, and then there is no step back
            if isinstance(forwards, Cut):
                return forwards
            raise node.error("steps back, and so divides by something that varies")
        scope.evaluator.note_divisor(last)
    shape = _of_sequence(node, scope, recurrence, index, zeros or None)
    if isinstance(shape, Cut) or all(type(c) is mpq and c.denominator == 1 for c in signature):
        return shape
    return shape._replace(integrality=integrality.UNKNOWN)


def _of_inverse(node: Node, scope: Scope) -> Shape | Cut:
    """Returns the shape of 1 / node, which has one only for a product of constants and powers."""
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
        "C-finite"
    )


def _of_power(node: Power, scope: Scope) -> Shape | Cut:
    if (ratio := scope.coefficient(node.base)) is not None:
        return _of_recurrence(node, scope, [ratio], node.exponent, "an exponent")
    k = _required(
        scope.constant(node.exponent), node.exponent, "the exponent of something that varies"
    )
    if isinstance(k, Element) or k.denominator != 1 or abs(k) > MOST_EXPONENT:
        raise node.error(f"must have a whole exponent, of at most {MOST_EXPONENT}")
    return power_of((shape_of if k >= 0 else _of_inverse)(node.base, scope), abs(int(k)))


def _is_integer(node: Node) -> bool:
    return isinstance(node, Number) and node.value.denominator == 1


def _of_few_steps(count: Node, factors: Sequence[Node], scope: Scope) -> Shape | Cut | None:
    """After a constant number of steps, a term is a polynomial of that degree in the factors.

    It is None unless they vary and the number does not.
    """
    k = scope.constant(count)
    if k is None or all(scope.is_frozen(x) for x in factors):
        return None
    if isinstance(k, Element) or k.denominator != 1 or not 0 <= k <= MOST_EXPONENT:
        raise count.error(f"must be a whole number from 0 to {MOST_EXPONENT}")
    return power_of(sum_of([INTEGER, *(shape_of(x, scope) for x in factors)]), int(k))


def _of_recurrent(node: Recurrent, scope: Scope) -> Shape | Cut:
    """It is a sum of its initial terms, each times a sequence that starts with zeros and a one."""
    if (steps := _of_few_steps(node.index, node.signature, scope)) is not None:
        return product_of([steps, sum_of(shape_of(term, scope) for term in node.initial)])
    signature = [
        _required(scope.coefficient(c), c, "a coefficient of a rule") for c in node.signature
    ]
    steps = _of_recurrence(node, scope, signature, node.index, "an index")
    if isinstance(steps, Cut) or all(map(_is_integer, node.initial)):
        return steps
    return product_of([steps, sum_of(shape_of(term, scope) for term in node.initial)])


def _of_entry(node: Entry, scope: Scope) -> Shape | Cut:
    """By the Cayley-Hamilton theorem, it has the matrix's characteristic polynomial."""
    if (steps := _of_few_steps(node.exponent, node.entries, scope)) is not None:
        return steps
    entries = [_required(scope.coefficient(x), x, "in a matrix with a power") for x in node.entries]
    signature, _ = matrices.recurrence_of_powers(entries, scope.evaluator.times)
    steps = _of_recurrence(node, scope, signature, node.exponent, "an exponent")
    return product_of([steps, INTEGER if all(map(_is_integer, node.entries)) else ANY_CONSTANT])


def _of_term(node: Term, scope: Scope) -> Shape | Cut:
    sequence, offset, goes_back = node.named
    if isinstance(index := scope.index_form(node.index, "an index"), Cut):
        return index
    delay = None if goes_back and sequence and not sequence.delay else sequence.delay
    recurrence = Annihilator(sequence.characteristic) if sequence else NOTHING
    return _of_sequence(node, scope, recurrence, shifted(index, -offset), delay)


def _of_polynomial_in(node: Binomial, scope: Scope, degree: int) -> Shape | Cut:
    """Returns the shape of binomial(x, degree), which is an integer wherever x is one."""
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
            "is not C-finite: a binomial needs a constant lower index, or must be a factor such "
            "as binomial(n,k) or binomial(n-k,k) of a sum over nearly all k where it is not 0"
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
    """Returns the shape of x mod m, which is periodic along each axis."""
    if isinstance(x, Cut):
        return x
    if isinstance(periods := integrality.periods(node, scope, *x, m), Cut):
        return periods
    along = {v: Annihilator(X**period - 1) for v, period in periods.items()}
    return Shape(along, Integrality(lcm(x.integrality.denominator, int(m.denominator))))


def _on_a_ray(node: Floor | Branching, scope: Scope, refusal: FormulaError) -> Shape | Cut:
    """Returns the shape of a floor or a choice that depends on a sequence in one variable."""
    ray = ray_of(node, scope)
    if ray is None or (line := rounding.line_of_choices(node, ray, shape_of)) is None:
        raise refusal
    place: Form = {(name,): mpq(c) for name, c in ray.position.slopes.items()}
    shape = _of_sequence(
        node, scope, line.annihilator, shifted(place, ray.position.constant), line.delay
    )
    return shape if isinstance(node, Floor) else product_of([shape, ANY_CONSTANT])


def _of_floor(node: Floor, scope: Scope) -> Shape | Cut:
    x = shape_of(node.value, scope)
    try:
        return sum_of([x, _of_residue(node, scope, x, mpq(1))])
    except FormulaError as refusal:
        if isinstance(x, Shape) and x.integrality.denominator and not x.integrality.exponents:
            raise  # its period is too long
        return _on_a_ray(node, scope, refusal)


def _of_branching(node: Branching, scope: Scope) -> Shape | Cut:
    try:
        branch = scope.branch(node)
    except NotLinear as refusal:
        return _on_a_ray(node, scope, refusal)
    return branch if isinstance(branch, Cut) else shape_of(branch, scope)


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
            m = _required(scope.constant(modulus), modulus, "a modulus")
            return _of_residue(node, scope, shape_of(value, scope), m)
        case Floor():
            return _of_floor(node, scope)
        case Entry():
            return _of_entry(node, scope)
        case Series():
            return shape_of_series(node, scope, shape_of)
        case Sum():
            return shape_of_sum(node, scope, shape_of)
        case Given():
            return _of_given(node, scope)
        case _ if isinstance(node, Branching):
            return _of_branching(node, scope)
    raise node.error("is not C-finite: it has no linear recurrence with constant coefficients")


def shape_of(node: Node, scope: Scope) -> Shape | Cut:
    """Returns the node's shape or, if it has more than one case in the scope, a cut."""
    spend(20)
    try:
        if (value := scope.constant(node)) is not None:
            return Shape({}, integrality.of_value(value))
        if not scope.frozen:
            return _of_varying(node, scope)
        if scope.is_frozen(node):
            return ANY_CONSTANT
        if isinstance(shape := _of_varying(node, scope), Cut):
            return shape
        along = {axis: each for axis, each in shape.along.items() if axis not in scope.frozen}
        return shape._replace(along=along)
    except TooLarge as error:
        raise node.error(f"is too large: {error}") from None
