"""Where a formula is an integer, apart from a known denominator; and so when its residues repeat.

In one case, a formula agrees with a sum of products of polynomials and powers, which has a value at
every integer point. An `Integrality` is a claim about that function: it is an integer, once it is
multiplied by the denominator, wherever all the exponents are at least 0. Each function here says
why it keeps that claim true, and docs/proofs.md has the whole argument.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from math import lcm
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq

from dfib._algebra.rationals import Polynomial
from dfib._algebra.work import spend
from dfib._formulas.annihilators import Annihilator
from dfib._formulas.cells import Cut
from dfib._formulas.linear import Linear
from dfib._formulas.primitives import Binomial, Branching, Floor, Given, Mod, Recurrent, Term
from dfib._formulas.ring import Element, Value, as_mpq
from dfib._formulas.scope import Range, Scope, shifted
from dfib._grammar.formula import (
    Add,
    FormulaError,
    Iterated,
    Multiply,
    Node,
    Power,
    Variable,
    number,
)
from dfib._results import Period

MOST_PERIOD = 10_000
_DENOMINATOR_BITS = 1 << 16  # a longer denominator counts as unknown


class Integrality(NamedTuple):
    denominator: int = 1  # or 0, if none is known
    exponents: tuple[Linear, ...] = ()


WHOLE, UNKNOWN = Integrality(), Integrality(0)


def _short(denominator: int) -> int:
    return denominator if denominator.bit_length() <= _DENOMINATOR_BITS else 0


def _distinct(exponents: Iterable[Linear]) -> tuple[Linear, ...]:
    return tuple({(x.constant, *sorted(x.slopes.items())): x for x in exponents}.values())


def of_value(x: Value) -> Integrality:
    return UNKNOWN if isinstance(x, Element) else Integrality(_short(int(x.denominator)))


def of_sum(parts: list[Integrality]) -> Integrality:
    """Where every part is a multiple of one over its denominator, so is their sum over the lcm."""
    denominator = reduce(lambda a, b: _short(lcm(a, b)), [x.denominator for x in parts], 1)
    return Integrality(denominator, _distinct(e for x in parts for e in x.exponents))


def of_product(parts: list[Integrality]) -> Integrality:
    """And so is their product, over the product of the denominators."""
    denominator = reduce(lambda a, b: _short(mul(a, b)), [x.denominator for x in parts], 1)
    return Integrality(denominator, _distinct(e for x in parts for e in x.exponents))


def of_power(x: Integrality, exponent: int) -> Integrality:
    if (x.denominator.bit_length() - 1) * exponent > _DENOMINATOR_BITS:
        return UNKNOWN
    return x._replace(denominator=x.denominator**exponent)


def of_sequence(scope: Scope, recurrence: Annihilator, index: Linear) -> Integrality:
    """Returns the integrality of a sequence whose first terms are integers.

    With integer coefficients it is an integer from index 0 on, and each step back from there
    divides by at most the last coefficient.
    """
    p = recurrence.rational
    if recurrence.symbolic or p.denom() != 1:
        return UNKNOWN
    if (last := abs(int(p[0].p))) == 1:
        return WHOLE
    if (lowest := scope.least(index)) is None:
        return UNKNOWN
    steps_back = max(0, -lowest)
    return of_power(Integrality(last, (index.plus(steps_back),)), steps_back)


def over_range(summand: Integrality, letter: Range) -> Integrality:
    """A sum's function adds the summand's from low to high, or subtracts it from high + 1 to
    low - 1. An exponent is linear, so along either it is least at one end."""
    name, low, high = letter
    exponents = (
        x.substituted(name, end)
        for x in summand.exponents
        for end in ((low, high.plus(1)) if x.slope(name) > 0 else (high, low.plus(-1)))
    )
    return Integrality(summand.denominator, _distinct(exponents))


def is_whole(node: Node, scope: Scope) -> bool:
    """Says whether a formula is built from integers, and so is one throughout the scope."""
    try:
        if (value := scope.constant(node)) is not None:
            return of_value(value) == WHOLE
        match node:
            case Power(base, exponent):
                return is_whole(base, scope) and _steps_forwards(base, exponent, 0, scope)
            case Recurrent(index, signature):
                are_whole = all(is_whole(part, scope) for part in node.parts)
                return are_whole and _steps_forwards(signature[-1], index, 0, scope)
            case Term(index, named):
                last = number(as_mpq(named.sequence.characteristic[0]), node.at)
                return _steps_forwards(last, index, named.offset, scope)
            case Iterated(letter, low, high, body):
                first, end = (scope.linear(x, "a bound") for x in (low, high))
                if isinstance(first, Cut) or isinstance(end, Cut):
                    return False
                return is_whole(body, scope.within(Range(letter, first, end)))
    except FormulaError:
        return False
    keeps_integers = isinstance(
        node, Variable | Add | Multiply | Binomial | Mod | Given | Branching
    )
    return isinstance(node, Floor) or (
        keeps_integers and all(is_whole(x, scope) for x in node.parts)
    )


def _steps_forwards(last: Node, index: Node, start: int, scope: Scope) -> bool:
    """A step back divides by a rule's last coefficient, which is harmless if that is a unit."""
    if scope.constant(last) in (1, -1):
        return True
    form = scope.whole_form(index, "an index")
    return not isinstance(form, Cut) and scope.is_never_negative(shifted(form, -start)) is True


def _cycle(node: Node, p: Polynomial, modulus: int) -> Period:
    """Returns the start and the period of the powers of x, modulo p and the modulus."""
    lower = [int(c.p) % modulus for c in p.coeffs()[:-1]]
    power = tuple(int(i == 0) % modulus for i in range(len(lower)))
    seen: dict[tuple[int, ...], int] = {}
    while power not in seen:
        spend(1 + len(lower) * (1 + modulus.bit_length() // 256) // 8)
        if len(seen) > MOST_PERIOD or len(seen) * len(lower) > 100 * MOST_PERIOD:
            raise node.error(f"repeats too late; the limit is {MOST_PERIOD:,} terms")
        seen[power] = len(seen)
        pairs = zip((0, *power), lower, strict=False)
        power = tuple((x - power[-1] * c) % modulus for x, c in pairs)
    return Period(seen[power], len(seen) - seen[power])


def periods(
    node: Node, scope: Scope, along: Mapping[str, Annihilator], x: Integrality, m: Value
) -> dict[str, int] | Cut:
    """Returns a period of a formula modulo m, along each axis on which it has a recurrence.

    The shift's powers repeat modulo m after `start` steps. So the residues repeat from any point
    where the formula was an integer that many steps before. It stays one on the way, as long as no
    exponent falls along an axis.
    """
    falls = any(slope < 0 for exponent in x.exponents for slope in exponent.slopes.values())
    if isinstance(m, Element) or m == 0 or x.denominator == 0 or falls:
        raise node.error("needs a modulus other than 0, and values with a bounded denominator")
    if any(each.symbolic or each.rational.denom() != 1 for each in along.values()):
        raise node.error("needs values with a bounded denominator")
    modulus = abs(int(mpq(m) * lcm(x.denominator, int(m.denominator))))
    cycles = {v: _cycle(node, each.rational, modulus) for v, each in along.items()}
    for exponent in x.exponents:
        margin = max((cycle.start * exponent.slope(v) for v, cycle in cycles.items()), default=0)
        lowest = scope.least(exponent)
        if lowest is None or lowest < margin:
            cut = lowest is not None and scope.is_pinned_below(exponent, lowest, margin)
            if isinstance(cut, Cut):
                return cut
            raise node.error("has first terms that dfib cannot separate; add conditions")
    return {v: cycle.period for v, cycle in cycles.items()}
