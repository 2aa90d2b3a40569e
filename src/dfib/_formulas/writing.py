"""A sequence as text that the grammar reads back: its rule, generating function and formula."""

from collections.abc import Iterator
from itertools import pairwise

from dfib._algebra.cfinite import CFinite
from dfib._algebra.modes import component, with_simple_poles
from dfib._algebra.rationals import (
    ONE,
    Polynomial,
    Rational,
    X,
    as_integers,
    can_factor,
    factors,
    fmpq,
    fmpq_poly,
    reversal,
)
from dfib._functions.fibonacci import fib, lucas
from dfib._views.digits import digits_of
from dfib._views.typesetting import bracketed, multiple, operand, power, signed_sum

_NEAR_OFFSET = 64  # a formula that starts below 0 or past this is written in n - offset


def _number(x: Rational) -> str:
    return digits_of(int(x.p)) + (f"/{digits_of(int(x.q))}" if x.q != 1 else "")


def _monomial(c: Rational, variable: str, k: int) -> str:
    if k == 0:
        return _number(c)
    return multiple(_number(c), variable if k == 1 else power(variable, operand(digits_of(k))))


def _monomials(p: Polynomial, variable: str, shift: int = 0) -> list[str]:
    """They run from the lowest power up."""
    return [_monomial(c, variable, k) for k, c in enumerate(p.coeffs(), shift) if c != 0]


def _values(terms: list[Rational], offset: int) -> str:
    return ", ".join(f"a({digits_of(n)}) = {_number(a)}" for n, a in enumerate(terms, offset))


def _with_values(right: str, terms: list[Rational], offset: int, *, says_start: bool) -> str:
    start = f" for n >= {digits_of(offset + len(terms))}" if says_start else ""
    values = f", with {_values(terms, offset)}" if terms else ""
    return f"a(n) = {right}{start}{values}"


def rule(sequence: CFinite, offset: int) -> str:
    lags = enumerate(sequence.signature(), 1)
    right = signed_sum(multiple(digits_of(c), f"a(n-{lag})") for lag, c in lags if c)
    says_start = bool(sequence.delay or (offset and not sequence))
    return _with_values(right, sequence.terms(sequence.length), offset, says_start=says_start)


def generating_function(sequence: CFinite, offset: int) -> str:
    top = _monomials(reversal(sequence.numerator, sequence.length), "x", offset)
    bottom = _monomials(reversal(sequence.denominator, sequence.length + 1), "x")
    if bottom[1:]:
        return f"{bracketed(top)}/{bracketed(bottom)}"
    text = signed_sum(top)
    return text if "x" in text or not top else f"G.f.: {text}"  # a bare number is a constant


def _by_powers_of_n(sequence: CFinite, factor: Polynomial, multiplicity: int) -> list[CFinite]:
    """The factor's roots give the sum of n^j b[j](n) to term n. Each b[j] has that factor alone."""
    numerator = component(sequence, factor**multiplicity)
    differences = [
        with_simple_poles(n, numerator, factor, multiplicity) for n in range(multiplicity)
    ]
    numerators, binomial = [0 * ONE] * multiplicity, ONE
    for k in range(multiplicity):  # Newton's interpolation
        numerators = [b + differences[0] * binomial[j] for j, b in enumerate(numerators)]
        differences = [b - a for a, b in pairwise(differences)]
        binomial = binomial * (X - k) / (k + 1)
    return [CFinite.of_fraction(b, factor) for b in numerators]


def _lucas_basis(p: int, q: int, n: str) -> tuple[str, Rational, str]:
    """Returns the name of U(n), the number by which that must be multiplied, and V(n)'s name."""
    k = 1
    while abs(q) == 1 and lucas(k) < abs(p):
        k += 1
    if (abs(p), q) != (lucas(k), (-1) ** k):
        arguments = f"({n}, {digits_of(p)}, {digits_of(q)})"
        return f"lucas_u{arguments}", fmpq(1), f"lucas_v{arguments}"
    # The larger root is phi^k, or its negative.
    index = multiple(str(k), n)
    sign = f"(-1)^{n}*" if p < 0 else ""
    return f"{sign}F({index})", fmpq(1 if p > 0 else -1, int(fib(k))), f"{sign}L({index})"


def _named_by_rule(signature: tuple[int, ...], initial: list[Rational], n: str) -> str:
    lists = (", ".join(map(digits_of, numbers)) for numbers in (signature, as_integers(initial)))
    return "linear_recurrence({}, ({}), ({}))".format(n, *lists)


def _parts(factor: Polynomial, by_power: list[CFinite], n: str) -> Iterator[tuple[Polynomial, str]]:
    """Each is a polynomial in n, and what it multiplies."""
    signature = as_integers((-factor).coeffs()[-2::-1])
    terms = [b.terms(len(signature)) for b in by_power]
    if len(signature) == 1:
        root = signature[0]
        yield fmpq_poly([a for (a,) in terms]), "" if root == 1 else power(digits_of(root), n)
    elif len(signature) == 2:
        p, q = int(signature[0]), -int(signature[1])
        u, scale, v = _lucas_basis(p, q, n)
        yield fmpq_poly([a / 2 for a, _ in terms]), v
        yield fmpq_poly([(b - p * a / 2) * scale for a, b in terms]), u
    else:
        for j, initial in enumerate(terms):
            if (whole := fmpq_poly(initial)) != 0:
                content = fmpq(whole.numer().content(), whole.denom())
                yield content * X**j, _named_by_rule(signature, [a / content for a in initial], n)


def _largest_first(pair: tuple[Polynomial, int]) -> tuple[Rational, ...]:
    """Ranks a factor, given with its multiplicity. The polynomial part comes last."""
    factor, _ = pair
    return factor == X - 1, -factor.degree(), *(-abs(c) for c in factor.coeffs()), *factor.coeffs()


def _in_modes(sequence: CFinite, n: str) -> str:
    p = sequence.denominator
    parts = [
        (coefficient, symbol)
        for factor, multiplicity in sorted(factors(p), key=_largest_first)
        for coefficient, symbol in _parts(
            factor, _by_powers_of_n(sequence, factor, multiplicity), n
        )
        if coefficient != 0
    ]
    denominator = fmpq_poly([fmpq(1, c.denom()) for c, _ in parts]).denom()
    summands = []
    for coefficient, symbol in parts:
        whole = coefficient * denominator
        sign = -1 if symbol and whole.leading_coefficient() < 0 else 1
        monomials = _monomials(sign * whole, n)[::-1]
        if symbol:
            factor = bracketed(monomials)
            summands.append(multiple(f"-{factor}" if sign < 0 else factor, symbol))
        else:
            summands += monomials
    if denominator == 1:
        return signed_sum(summands)
    return f"{bracketed(summands)}/{digits_of(int(denominator))}"


def formula(sequence: CFinite, offset: int) -> str:
    start = offset + sequence.delay
    regular, origin = sequence.subsequence(1, sequence.delay), 0
    if not (0 <= start <= _NEAR_OFFSET and can_factor(regular.denominator)):
        origin = start
    n = "n" if origin == 0 else f"(n {'-' if origin > 0 else '+'} {digits_of(abs(origin))})"
    if can_factor(regular.denominator):
        right = _in_modes(regular.subsequence(1, origin - start), n)
    else:
        right = _named_by_rule(regular.signature(), regular.terms(regular.length), n)
    if sequence.delay:
        return _with_values(right, sequence.terms(sequence.delay), offset, says_start=True)
    return f"{right} for n >= {digits_of(offset)}" if offset else right
