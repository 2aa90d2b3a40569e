"""Rewriting a member of a recurrent sequence so that what cancels is never computed.

With P the characteristic polynomial, the sum of a(i) / x^(i+1) is a fraction A / P, and a(n) is the
sum of the residues of x^n A / P. Four things can make that far smaller than P's largest root says:

- A shares a factor with P: the initial terms miss some roots.
- A repeated root has a polynomial in n as its coefficient, and that is zero at this n.
- Roots whose ratio is a root of unity cancel, for some n modulo the ratio's order.
- The roots are themselves roots of unity.

Each step is exact. One that is past its budget is left out, which costs time but never truth.
"""

from math import lcm
from typing import Any, NamedTuple

from dfib._arithmetic.aliases import Term
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.word_polynomials import shortest_recurrence
from dfib._integer import mpz

# Each keeps one call of FLINT to a fraction of a second.
_GCD_BITS = 1 << 25  # the order times the longest number
_FACTORED_ORDER = 400
_FACTORED_BITS = 1 << 30  # the order's cube times the longest number
_SPLIT_ORDER = 64
_SPLIT_BITS = 1 << 24

_PRIME = 2**62 - 10565  # twice a prime, plus one: so it has few roots of unity


class Parts(NamedTuple):
    """A value as (constant + the sum of the members) / denominator. The members share an index."""

    constant: int
    members: list[Term]
    denominator: int


def _longest(member: Term) -> int:
    return max(number.bit_length() for number in member[1] + member[2])


def fraction(ring: Any, member: Term) -> tuple[Any, Any]:
    """A and P, as polynomials of the ring."""
    _, signature, initial = member
    characteristic = ring([-int(c) for c in reversed(signature)] + [1])
    start = ring([int(term) for term in reversed(initial)])
    return (characteristic * start).right_shift(len(signature)), characteristic


def _signature(characteristic: Any) -> tuple[int, ...]:
    return tuple(-mpz(int(c)) for c in reversed(characteristic.coeffs()[:-1]))


def minimal(member: Term) -> Term:
    """The same sequence, under its shortest recurrence."""
    n, signature, initial = member
    bits = len(signature) * (64 + _longest(member))
    if bits > _GCD_BITS and len(signature) > 2:
        return member
    with using_flint(bits) as flint:
        numerator, characteristic = fraction(flint.fmpz_poly, member)
        shortest = _signature(characteristic // characteristic.gcd(numerator))
    return (n, shortest, initial[: len(shortest)]) if shortest else (n, (1,), (0,))


def _at_simple_poles(flint: Any, n: int, fraction: tuple[Any, Any], factor: Any, times: int) -> Any:
    """B, where x^n B / factor has the residues that x^n times the fraction has at its roots."""
    f, whole = flint.fmpq_poly(factor), flint.fmpq_poly(factor**times)
    b = fraction[0] * flint.fmpq_poly(fraction[1] // factor**times).xgcd(whole)[1] % whole
    slope = f.derivative()
    over_slope, over_x = slope.xgcd(f)[1], -whole.right_shift(1) / whole[0]
    for power in range(times - 1, 0, -1):  # with b = u f + v f', integrate the second by parts
        v = b * over_slope % f
        b = ((b - v * slope) // f + (n * v * over_x + v.derivative()) / power) % f**power
    return b


def _power_sums(polynomial: Any, count: int) -> list[Any]:
    """The sums of the first, second and later powers of the inverses of the roots."""
    series = -polynomial.derivative().mul_low(polynomial.inverse_series_trunc(count), count)
    return [series[i] for i in range(count)]


def _splitting_stride(flint: Any, product: Any) -> int:
    """The common order of those ratios of roots that are roots of unity, found modulo a prime."""
    order, roots = product.degree(), flint.nmod_poly(product, _PRIME)
    if not 1 < order <= _SPLIT_ORDER or roots[0] == 0:
        return 1
    sums = (_power_sums(polynomial, 2 * order**2) for polynomial in (roots, roots.reverse()))
    rule = shortest_recurrence([int(a * b) for a, b in zip(*sums, strict=True)], _PRIME)
    ratios, x = flint.nmod_poly(rule, _PRIME), flint.nmod_poly([0, 1], _PRIME)
    power = x
    for k in range(2, 2 * order + 1):  # by then, every prime power whose totient is up to `order`
        power = power.pow_mod(lcm(*range(1, k + 1)) // lcm(*range(1, k)), ratios)
    unity, stride, power = ratios.gcd(power - 1), 1, x
    for k in range(1, 8 * order**2):
        if unity.degree() < 1:
            break
        found = unity.gcd(power - 1)
        if found.degree() > 0:
            unity, stride = unity // found, lcm(stride, k)
        power = power * x % unity
    return stride


def _power_of_x(flint: Any, exponent: int, factor: Any) -> Any:
    power = flint.fmpz_poly([1])
    for bit in f"{exponent:b}":
        power = (power * power).left_shift(int(bit)) % factor
    return power


def _subsequence(flint: Any, b: Any, factor: Any, first: int, stride: int) -> tuple[Any, list[Any]]:
    """For the residues of x^(first + stride t) b / factor: their polynomial and first terms."""
    order, step = factor.degree(), _power_of_x(flint, stride, factor)
    characteristic = factor
    if stride > 1:
        rows = [step.left_shift(i) % factor for i in range(order)]
        characteristic = flint.fmpz_mat([[row[i] for i in range(order)] for row in rows]).minpoly()
    terms, b = [], b * _power_of_x(flint, first, factor) % factor
    for _ in range(characteristic.degree()):
        terms.append(b[order - 1])
        b = b * step % factor
    return characteristic, terms


def parts(member: Term, *, split: bool) -> Parts:
    """Members with irreducible polynomials and no roots of unity, at an index with no repeated
    roots left. With `split`, no two of their roots have a root of unity as their ratio."""
    n, signature, _ = member = minimal(member)
    n, order, bits = int(n), len(signature), _longest(member)
    if order > _FACTORED_ORDER or (order > 2 and order**3 * bits > _FACTORED_BITS):
        return Parts(0, [member], 1)
    with using_flint(order * (order * 64 + bits + n.bit_length())) as flint:
        whole = fraction(flint.fmpz_poly, member)
        constant, growing, product = flint.fmpq(0), [], flint.fmpz_poly([1])
        for factor, times in whole[1].factor()[1]:
            b = _at_simple_poles(flint, n, whole, factor, times)
            if period := int(factor.is_cyclotomic()):
                constant += _subsequence(flint, b, factor, n % period, 1)[1][0]
            elif b:
                growing.append((b, factor))
                product *= factor
        stride = _splitting_stride(flint, product) if split else 1
        if stride > 12 and stride * product.degree() ** 2 * product.height_bits() > _SPLIT_BITS:
            stride = 1
        sums: dict[tuple[int, ...], list[Any]] = {}
        for b, factor in growing:
            characteristic, terms = _subsequence(flint, b, factor, n % stride, stride)
            total = sums.setdefault(_signature(characteristic), [0] * len(terms))
            total[:] = [x + y for x, y in zip(total, terms, strict=True)]
        denominator = lcm(int(constant.q), *(int(x.q) for total in sums.values() for x in total))
        members: list[Term] = [
            (mpz(n // stride), signature, tuple(mpz(int((x * denominator).p)) for x in total))
            for signature, total in sums.items()
            if any(x != 0 for x in total)
        ]
        return Parts(mpz(int((constant * denominator).p)), members, mpz(denominator))
