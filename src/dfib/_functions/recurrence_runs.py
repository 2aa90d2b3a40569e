"""A long recurrence's terms along a range: one jump to the start, and then the cheapest steps."""

from collections.abc import Iterator
from itertools import count, islice
from math import factorial

from gmpy2 import gcd, invert

from dfib._algebra.records import Term
from dfib._algebra.terms import backwards, stepped
from dfib._arithmetic.aliases import Signature
from dfib._arithmetic.gmp import require_holdable, secure_copies
from dfib._arithmetic.integers import divide, least_residue, multiply
from dfib._arithmetic.polynomials import as_mpzs, product
from dfib._functions.recurrences import term_at
from dfib._integer import mpz
from dfib._ladders.modular_runs import residues_from, window_at
from dfib._ladders.recurrence import power_pays
from dfib._ladders.runs import run

_STEPPED_LAGS = 48  # with more coefficients that are not zero, residues come quicker by products
_JUMPED_ORDER = 8  # up to here, d single terms cost less than one power of x
_CLIMBED_INDEX_BITS = 256
_STEPS_PER_JUMP = 200  # a term of order d costs about this many times d multiples of a term


def _shared_part(number: int, modulus: int) -> int:
    """The largest factor of the number whose primes all divide the modulus."""
    part, common = 1, gcd(number, divide(modulus, number)[1])
    while common > 1:
        part, number = part * common, number // common
        common = gcd(number, common * common)
    return part


def _series_quotient(top: list[mpz], signature: Signature, modulus: int | None) -> Signature:
    """The first d terms of top / (1 - c[0] x - c[1] x^2 - ...), where top is shorter than that."""
    order = len(signature)
    impulse = Term(order - 1, signature, (0,) * (order - 1) + (1,))
    inverse = _window(impulse, modulus)
    return tuple(least_residue(a, modulus) for a in product(top, as_mpzs(inverse), 0, order))


def _window(term: Term, modulus: int | None) -> Signature:
    return stepped(term, term.index).initial if modulus is None else window_at(term, modulus)


def strided(signature: Signature, step: int, modulus: int | None) -> Signature:
    """The signature of the roots' powers, by Newton's identities between it and their sums.

    Those divide by 1 to d in turn, so the modulus is widened by what it shares with d!.
    """
    order = len(signature)
    wider = modulus and multiply(modulus, _shared_part(factorial(order), modulus))
    slope = as_mpzs([multiply(lag, c) for lag, c in enumerate(signature, 1)])
    first_sums = _series_quotient(slope, signature, wider)  # from that of the first powers
    sums = list(islice(_leaps(Term(step - 1, signature, first_sums), step, order, wider), order))
    found: list[mpz] = []
    for k in range(1, order + 1):
        rest = sums[k - 1] - (product(found, sums, k - 2, k - 1)[0] if k > 1 else 0)
        exact = k if wider is None else _shared_part(k, wider)
        rest = divide(least_residue(rest, wider), exact)[0]
        if wider is not None and exact < k:
            secure_copies(16, [wider])
            rest = least_residue(multiply(rest, invert(k // exact, wider)), wider)
        found.append(rest)
    return tuple(found)


def _lags(signature: Signature) -> int:
    return len(signature) - signature.count(0)


def _singly(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
    rule = Term(0, term.signature, term.initial)
    return (term_at(rule, n, mod=modulus) for n in count(int(term.index), step))


def _exact_window(term: Term, wanted: int) -> Iterator[mpz]:
    """The first d terms, of which the caller may take only about `wanted`."""
    order, singly = len(term.signature), _singly(term, 1, None)
    yield (first := next(singly))
    if term.index > _JUMPED_ORDER * order and (
        order <= _JUMPED_ORDER
        or term.index.bit_length() > _CLIMBED_INDEX_BITS
        or not power_pays(term, first.bit_length(), min(order, wanted) - 1)
    ):
        yield from islice(singly, order - 1)
    else:
        require_holdable(order * first.bit_length())
        yield from as_mpzs(_window(term, None)[1:])


def _after(first: Iterator[mpz], signature: Signature, modulus: int | None) -> Iterator[mpz]:
    """The first d terms as they come, and then the rest by the signature."""
    window = []
    for value in islice(first, len(signature)):
        window.append(value)
        yield value
    if modulus is None or _lags(signature) <= _STEPPED_LAGS < modulus.bit_length() - 16:
        rest = run([signature], window, modulus)
    else:
        rest = residues_from(Term(len(signature), signature, tuple(window)), 1, modulus)
    del window
    yield from rest


def _leaps(term: Term, step: int, length: int, modulus: int | None) -> Iterator[mpz]:
    """Under the rule as it is given. About `length` will be wanted."""
    if modulus is not None:
        return residues_from(term, step, modulus)
    if step * _lags(term.signature) > _STEPS_PER_JUMP * len(term.signature):
        return _singly(term, step, None)
    window = _exact_window(term, max(length - 1, 0) * step + 1)
    return islice(_after(window, term.signature, None), 0, None, step)


def _rule_pays(term: Term, step: int, modulus: int | None) -> bool:
    """Whether the terms at that stride come quicker by a rule of their own, once it is found."""
    order = len(term.signature)
    if modulus is not None:
        return step > 8
    # Its coefficients gain up to a bit for each that the signature has, at each step.
    rule_limbs = 1 + step * sum(map(abs, term.signature)).bit_length() // 64
    return order * rule_limbs < min(step * _lags(term.signature), _STEPS_PER_JUMP * order) // 2


def _by_own_rule(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
    order, first = len(term.signature), []
    for value in islice(_leaps(term, step, order, modulus), order):
        first.append(value)
        yield value
    rest = _after(iter(first), strided(term.signature, step, modulus), modulus)
    del first
    yield from islice(rest, order, None)


def _turned(term: Term, modulus: int | None) -> Term | None:
    """The same term of the sequence read backwards, if that can be done."""
    signature = backwards(term.signature, modulus)
    return (
        Term(len(signature) - 1 - term.index, signature, term.initial[::-1]) if signature else None
    )


def _from_itself(term: Term, modulus: int | None) -> Term | None:
    """For a negative index: the same term, as the first of its initial terms."""
    if (turned := _turned(term, modulus)) is None:
        return None
    start = turned.index + 1 - len(term.signature)
    earliest = Term(start, turned.signature, turned.initial)
    window: Signature
    if modulus is None:
        window = tuple(_exact_window(earliest, len(term.signature)))
    else:
        window = window_at(earliest, modulus)
    return Term(0, term.signature, window[::-1])


def terms_along(term: Term, step: int, length: int, modulus: int | None) -> Iterator[mpz]:
    """From that term on, endlessly; about `length` will be wanted. It has d initial terms."""
    start = term if step > 0 else _turned(term, modulus)
    if start is not None and start.index < 0:
        start = _from_itself(start, modulus)
    if start is None:
        return _singly(term, step, modulus)
    if length >= 2 * len(term.signature) and _rule_pays(start, abs(step), modulus):
        return _by_own_rule(start, abs(step), modulus)
    return _leaps(start, abs(step), length, modulus)
