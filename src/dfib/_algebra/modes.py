"""Rewriting an expression so that what cancels in it is never computed.

A value can be far smaller than its largest root says. Each step here removes one cause:

    the initial terms miss a root               the fraction A / P is put in lowest terms
    a repeated root's coefficient is zero       the index is put into the coefficient
    the roots are roots of unity                they are evaluated
    terms at tied indices cancel each other     they are brought to one index, and added
    a ratio of roots is a root of unity         one residue class of the index is taken

What is left are modes: terms whose polynomials are irreducible. Each step is exact. One that is
past its limit is left out, which costs time but never truth.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from gmpy2 import remove

from dfib._algebra import roots, ties
from dfib._algebra.cfinite import CFinite
from dfib._algebra.gibonacci import separated_by_size
from dfib._algebra.rationals import (
    Polynomial,
    Rational,
    TooLarge,
    X,
    as_integers,
    can_factor,
    cyclotomic_order,
    factors,
    fmpq,
    fmpq_poly,
    inverse_modulo,
    product_modulo,
    require_room,
)
from dfib._algebra.records import Expression, Term
from dfib._algebra.terms import scaled_term
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import multiply
from dfib._integer import mpz

_STEPS_PER_BIT = 8  # long initial terms may stand for a start this much further on or back
_MOST_COMMON_STEP = 1 << 12
_EVALUATED_BITS = 1 << 23  # a factor this short needs no tie, since its value will do


class Mode(NamedTuple):
    n: int
    sequence: CFinite


class _Sum(NamedTuple):
    """A constant and modes, over the rationals; and the terms that are too large to take apart.

    It is never changed, so a step that passes its limit midway leaves nothing behind.
    """

    constant: Rational = fmpq(0)
    modes: tuple[Mode, ...] = ()
    whole: tuple[Term, ...] = ()

    def expression(self, denominator: int) -> Expression:
        modes = [_in_powers_of_ten(mode) for mode in self.modes]
        initials = [mode.sequence.terms(mode.sequence.length) for mode in modes]
        scale = lcm(int(self.constant.q), *(int(x.q) for initial in initials for x in initial))
        terms = [
            Term(mpz(mode.n), mode.sequence.signature(), as_integers(x * scale for x in initial))
            for mode, initial in zip(modes, initials, strict=True)
        ]
        for term in self.whole:
            terms.append(scaled_term(scale, term))
        (constant,) = as_integers([self.constant * scale])
        return Expression(constant, (), tuple(terms), multiply(scale, denominator))


def _total(sums: Sequence[_Sum]) -> _Sum:
    return _Sum(
        sum((each.constant for each in sums), fmpq(0)),
        tuple(mode for each in sums for mode in each.modes),
        tuple(term for each in sums for term in each.whole),
    )


def _by_factors(n: int, sequence: CFinite) -> _Sum:
    """Term n, as a mode for each irreducible factor."""
    parts = [_part(n, sequence, *each) for each in factors(sequence.denominator)]
    constant, modes = fmpq(0), []
    for part in filter(None, parts):
        if period := cyclotomic_order(part.denominator):
            constant += part.terms(1, n % period)[0]
        else:
            modes.append(_with_standard_sign(Mode(n, part)))
    return _Sum(constant, tuple(modes))


def _of_term(term: Term) -> _Sum:
    with suppress(TooLarge):
        sequence = CFinite.of_recurrence(term.signature, term.initial)
        if can_factor(sequence.denominator):
            return _by_factors(int(term.index), sequence)
        return _Sum(whole=(_under(sequence, term),))
    return _Sum(whole=(term,))


def _under(sequence: CFinite, term: Term) -> Term:
    """The term, under the shortest rule of its sequence."""
    if sequence.length == len(term.signature):
        return term
    return Term(term.index, sequence.signature(), term.initial[: sequence.length])


def component(sequence: CFinite, power: Polynomial) -> Polynomial:
    """The numerator of the partial fraction over this power of a factor."""
    others = sequence.denominator // power
    return product_modulo(sequence.numerator % power, inverse_modulo(others, power), power)


def with_simple_poles(
    n: int, numerator: Polynomial, factor: Polynomial, multiplicity: int
) -> Polynomial:
    """B, where x^n B / factor has the residues of x^n numerator / factor^multiplicity."""
    if multiplicity == 1:
        return numerator
    require_room(factor.degree() * multiplicity, multiplicity * n.bit_length())
    slope, whole = factor.derivative(), factor**multiplicity
    over_slope, over_x = inverse_modulo(slope, factor), -whole.right_shift(1) / whole[0]
    for power in range(multiplicity - 1, 0, -1):  # with numerator = u f + v f', integrate by parts
        v = product_modulo(numerator % factor, over_slope, factor)
        u = (numerator - v * slope) // factor
        numerator = (u + (n * v * over_x + v.derivative()) / power) % factor**power
    return numerator


def _part(n: int, sequence: CFinite, factor: Polynomial, multiplicity: int) -> CFinite:
    """A sequence with that factor alone, whose term n is what the factor's roots give to term n."""
    numerator = component(sequence, factor**multiplicity)
    return CFinite.of_fraction(with_simple_poles(n, numerator, factor, multiplicity), factor)


def _with_standard_sign(mode: Mode) -> Mode:
    """Of a(n) and (-1)^n a(n), the one whose first coefficient at an odd lag is positive."""
    numerator, p = mode.sequence.numerator, mode.sequence.denominator
    if next((c for c in p.coeffs()[-2::-2] if c != 0), 0) <= 0:
        return mode
    sign = (-1) ** p.degree()
    return Mode(mode.n, CFinite(numerator(-X) * sign * (1 if mode.n & 1 else -1), p(-X) * sign))


def _in_powers_of_ten(mode: Mode) -> Mode:
    """1000^n as 10^(3n), which a round number of any length can then cancel."""
    if mode.sequence.length == 1 and (root := mode.sequence.signature()[0]) > 10:
        secure_copies(16, [root])
        rest, zeros = remove(root, 10)
        if rest == 1:
            return Mode(mode.n * zeros, CFinite(mode.sequence.numerator, X - 10))
    return mode


class _Group(NamedTuple):
    """Modes at tied indices, with the ratio of each index to the first."""

    modes: list[Mode]
    ratios: list[Fraction]

    def takes(self, mode: Mode) -> bool:
        """Adds the mode, if it belongs."""
        first = self.modes[0]
        slack = ties.MOST_START + _STEPS_PER_BIT * (first.sequence.height + mode.sequence.height)
        ratio = ties.ratio(mode.n, first.n, slack)
        if (
            ratio is None
            or lcm(*(r.denominator for r in (ratio, *self.ratios))) > _MOST_COMMON_STEP
        ):
            return False
        self.modes.append(mode)
        self.ratios.append(ratio)
        return True


def _groups(modes: Sequence[Mode]) -> list[_Group]:
    groups: list[_Group] = []
    for mode in sorted(modes, key=lambda mode: -mode.n):
        if not any(group.takes(mode) for group in groups):
            groups.append(_Group([mode], [Fraction(1)]))
    return groups


def _merged_at(t: int, modes: list[Mode], sequences: list[CFinite]) -> Iterator[Mode]:
    """Term t of each sequence is that mode. A mode stays as it was, unless this gains something."""
    alike = defaultdict(list)
    for mode, sequence in zip(modes, sequences, strict=True):
        standard = _with_standard_sign(Mode(t, sequence)).sequence
        alike[standard.signature()].append((mode, standard))
    for (mode, first), *others in alike.values():
        total = sum((sequence for _, sequence in others), first)
        if total:
            yield Mode(t, total) if others or total.length < mode.sequence.length else mode


def _at_one_index(group: _Group) -> tuple[int, list[CFinite]]:
    t, progressions = ties.tie([mode.n for mode in group.modes], group.ratios)
    pairs = zip(group.modes, progressions, strict=True)
    return t, [mode.sequence.subsequence(*progression) for mode, progression in pairs]


def _added(group: _Group) -> list[Mode]:
    t, sequences = _at_one_index(group)
    return list(_merged_at(t, group.modes, sequences))


def _spacing(sequence: CFinite) -> int:
    """The largest k for which its polynomial is one in x^k; 0 if it is zero."""
    return gcd(*(i for i, c in enumerate(sequence.denominator.numer().coeffs()) if c))


def _residue_class(sequence: CFinite, stride: int, start: int) -> CFinite:
    """n -> a(stride n + start), for a start below the stride.

    Over Q(x^k), the terms at k n + r come from the numerator's powers x^(k j + k - 1 - r) alone.
    """
    if (k := gcd(stride, _spacing(sequence))) > 1:
        numerator = fmpq_poly(sequence.numerator.coeffs()[k - 1 - start % k :: k])
        sequence = CFinite.of_fraction(numerator, fmpq_poly(sequence.denominator.coeffs()[::k]))
    return sequence.subsequence(stride // k, start // k) if sequence else sequence


def _split(group: _Group) -> list[Mode]:
    """Among the roots of Q(x^k), each k-th root of unity is a ratio. Those need no search."""
    t, sequences = _at_one_index(group)
    if roots.union(*(s.denominator for s in sequences)).degree() > roots.MOST_SPLIT_ROOTS:
        return group.modes
    evident = lcm(*map(_spacing, filter(None, sequences)))
    t, sequences = t // evident, [_residue_class(s, evident, t % evident) for s in sequences]
    hidden = roots.splitting_stride(roots.union(*(s.denominator for s in sequences)))
    t, sequences = t // hidden, [_residue_class(s, hidden, t % hidden) for s in sequences]
    return list(_merged_at(t, group.modes, sequences)) if evident * hidden > 1 else group.modes


def _in_each_group(step: Callable[[_Group], list[Mode]], total: _Sum) -> _Sum:
    """A group that is too large for the step stays as it is."""
    found: list[Mode] = []
    for group in _groups(total.modes):
        try:
            found += step(group)
        except TooLarge:
            found += group.modes
    return total._replace(modes=tuple(found))


def _taken_apart(expression: Expression) -> _Sum:
    """Its numerator."""
    fibonacci = separated_by_size(Expression(0, expression.gibonaccis))
    terms = [Term(g.index, (1, 1), (g.g0, g.g1)) for g in fibonacci.gibonaccis]
    constant = fmpq(int(fibonacci.constant)) + int(expression.constant)
    return _total([_Sum(constant), *map(_of_term, (*terms, *expression.terms))])


def as_modes(expression: Expression) -> Expression:
    """The same value, as a constant and terms that are modes."""
    with suppress(TooLarge), using_flint():
        total = _in_each_group(_split, _in_each_group(_added, _taken_apart(expression)))
        return total.expression(expression.denominator)
    return expression


def shortest(term: Term) -> Term:
    """The same sequence under its shortest rule, if that is within the limit."""
    with suppress(TooLarge), using_flint():
        return _under(CFinite.of_recurrence(term.signature, term.initial), term)
    return term


def _value_if_short(mode: Mode) -> Rational | None:
    """No root passes 2 max |c|^(1/lag) over the signature, by Fujiwara's bound."""
    lags = enumerate(mode.sequence.signature(), 1)
    growth = 1 + max(-(-c.bit_length() // lag) for lag, c in lags)
    if mode.n * growth * mode.sequence.length > _EVALUATED_BITS:
        return None
    return mode.sequence.terms(1, mode.n)[0]


def _product_of_modes(first: Mode, second: Mode) -> Mode:
    group = _Group([first], [Fraction(1)])
    if min(first.n, second.n) > ties.MOST_START and group.takes(second):
        t, (a, b) = _at_one_index(group)
        return Mode(t, a * b)
    for mode, other in sorted([(first, second), (second, first)], key=lambda pair: pair[0].n):
        if (value := _value_if_short(mode)) is not None:
            return Mode(other.n, other.sequence.scaled(value))
    if first.n == second.n:
        return Mode(first.n, first.sequence * second.sequence)
    raise TypeError(
        "forms of general recurrences can be multiplied only if their indices are tied: each must "
        f"be a t + r for one t, with a up to {ties.MOST_STEP} and |r| up to {ties.MOST_START}"
    )


def product(x: Expression, y: Expression) -> Expression:
    with using_flint():
        first, second = _taken_apart(x), _taken_apart(y)
        if first.whole or second.whole:
            raise TooLarge("the recurrence of one of these forms is too large to multiply")
        parts = [_Sum(first.constant * second.constant)]
        for one, other in (first, second), (second, first):
            scaled = (Mode(n, sequence.scaled(other.constant)) for n, sequence in one.modes)
            parts.append(_Sum(modes=tuple(mode for mode in scaled if mode.sequence)))
        parts += [_by_factors(*_product_of_modes(a, b)) for a in first.modes for b in second.modes]
        total = _in_each_group(_added, _total(parts))
        return total.expression(multiply(x.denominator, y.denominator))
