"""A long recurrence's terms along a range: one jump to the start, and then the cheapest steps."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, islice
from math import inf
from typing import NamedTuple

from gmpy2 import gcd, invert, iroot, primorial

from dfib._algebra.records import LinearRecurrence, Term
from dfib._algebra.terms import backwards, least_bits, stepped
from dfib._arithmetic.aliases import Signature
from dfib._arithmetic.gmp import secure_copies
from dfib._arithmetic.integers import divide, least_residue, multiply
from dfib._arithmetic.polynomials import as_mpzs, product
from dfib._functions.recurrences import term_at
from dfib._integer import mpz
from dfib._ladders.modular_runs import residues_from, window_at
from dfib._ladders.recurrence import term_work, value_share, window_pays
from dfib._ladders.runs import run
from dfib._ladders.stepping import Shape

_STEPPED_LAGS = 48  # with more coefficients that are not zero, terms may come quicker by products
_JUMPED_ORDER = 8  # up to here, d single terms cost less than one power of x
_CLIMBED_INDEX_BITS = 256
_NEAR_WINDOWS = 3  # up to so many times d, the terms before an index cost less than those after
_EAGER_ORDER = 1024  # past this, d terms are not made ahead, since the run may be cut short
_FIRST_BATCH = 16
_RESIDUES_PER_WINDOW = 2  # a first window costs about as much as so many residues alone
_STEPPED_MULTIPLES = 64  # so many multiples of terms cost less than any term alone
_PRICED_WINDOWS = 4  # a run is priced at most so many times d values on, since it may be cut short

# Work is time, as bits transformed. Each takes about 0.1 ns.
_CALL_WORK = 30_000  # of a call for one term
_IDENTITY_WORK = 80_000  # of one of Newton's identities on short numbers
_LAG_WORK = 500  # of a step, for each coefficient that is not zero
_BATCH_WORK = 50  # for each bit of a term that comes by products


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


def _widened(modulus: int, order: int) -> int:
    """Times the part of lcm(1, ..., d) whose primes divide it. That lcm is the product of the
    primorials of d's roots."""
    wider = modulus
    for k in range(1, order.bit_length()):
        primes = primorial(iroot(order, k)[0])
        wider = multiply(wider, gcd(primes, divide(modulus, primes)[1]))
    return wider


def _from_power_sums(sums: list[mpz], modulus: int | None) -> Signature:
    """By Newton's identities: k c[k-1] = s(k) - c[0] s(k-1) - ... - c[k-2] s(1). Each block of 2^j
    coefficients is taken from the next 2^j sums in one product."""
    found: list[mpz] = []
    rests = sums.copy()
    for k in range(1, len(sums) + 1):
        exact = k if modulus is None else _shared_part(k, modulus)
        c = divide(least_residue(rests[k - 1], modulus), exact)[0]
        if modulus is not None and exact < k:
            secure_copies(16, [modulus])
            c = least_residue(multiply(c, invert(k // exact, modulus)), modulus)
        found.append(c)
        block = k & -k
        end = block - 1 + min(block, len(sums) - k)
        parts = product(found[-block:], sums[:end], block - 1, end)
        secure_copies(2 * len(parts), parts + rests[k : k + block])
        for place, part in enumerate(parts, k):
            rests[place] = rests[place] - part
    return tuple(found)


def strided(signature: Signature, step: int, modulus: int | None) -> Signature:
    """The signature of the roots' powers, from their sums.

    Newton's identities divide by 1 to d in turn. Solved modulo M, they give the true 1 - c[0] x -
    ... times exp(M e[1] x + M e[2] x^2 / 2 + ...) for some integers e. So the divisions do not
    compound, and it is enough to widen the modulus by what it shares with lcm(1, ..., d).
    """
    order = len(signature)
    wider = modulus and _widened(modulus, order)
    slope = as_mpzs([multiply(lag, c) for lag, c in enumerate(signature, 1)])
    first_sums = _series_quotient(slope, signature, wider)  # from that of the first powers
    sums = list(islice(_leaps(Term(step - 1, signature, first_sums), step, order, wider), order))
    return _from_power_sums(sums, wider)


def _lags(signature: Signature) -> int:
    return len(signature) - signature.count(0)


def _singly(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
    recurrence = LinearRecurrence(term.signature, term.initial)
    return (term_at(recurrence, n, mod=modulus) for n in count(int(term.index), step))


def _later(term: Term, steps: int) -> Term:
    return Term(term.index + steps, term.signature, term.initial)


def _exact_terms(term: Term, wanted: int) -> Iterator[mpz]:
    """From that term on, endlessly. The caller may take only about `wanted`."""
    order, index, singly = len(term.signature), int(term.index), _singly(term, 1, None)
    yield (first := next(singly))
    # A window that ends with a near term makes nothing that may not be wanted.
    is_lazy = index < _NEAR_WINDOWS * order and (wanted < order or order > _EAGER_ORDER)
    back = min(index, order - 1) if is_lazy else 0
    if order <= _JUMPED_ORDER:
        at_once = index <= _JUMPED_ORDER * order
    else:
        at_once = index < order or (
            index.bit_length() <= _CLIMBED_INDEX_BITS
            and window_pays(term, back, first.bit_length(), min(order, wanted) - 1)
        )
    if at_once:
        window, done = iter(as_mpzs(_window(_later(term, -back), None))), back + 1
    else:
        window, done = chain([first], singly), 1
    yield from islice(_after(window, term.signature, None), done, None)


def _step_work(lags: float, limbs: float, bits: float) -> float:
    """Of an exact term from those before it, by so many coefficients with `limbs` in all."""
    return lags * _LAG_WORK + limbs * bits / 20


def _batch_work(lags: float, bits: float) -> float:
    """The same in a batch."""
    return _BATCH_WORK * (bits + 128) if lags > _STEPPED_LAGS else inf


def _exact_after(window: Signature, signature: Signature) -> Iterator[mpz]:
    """In batches while those are quicker and fit. They grow, so a short run pays for few."""
    shape, size = Shape(Term(len(signature), signature, window)), _FIRST_BATCH
    with suppress(MemoryError, OverflowError):
        while True:
            bits = max(a.bit_length() for a in window)
            if _step_work(shape.lags, shape.limbs, bits) <= _batch_work(shape.lags, bits):
                break
            window = _window(Term(size, signature, window), None)
            yield from as_mpzs(window[-size:])
            size = min(4 * size, len(signature))
    rest = run([signature], window, None)
    del window
    yield from rest


def _after(first: Iterator[mpz], signature: Signature, modulus: int | None) -> Iterator[mpz]:
    """The first d terms as they come, and then the rest by the signature."""
    window = []
    for value in islice(first, len(signature)):
        window.append(value)
        yield value
    if modulus is None and _lags(signature) > _STEPPED_LAGS:
        rest = _exact_after(tuple(window), signature)
    elif modulus is None or _lags(signature) <= _STEPPED_LAGS < modulus.bit_length() - 16:
        rest = run([signature], window, modulus)
    else:
        rest = residues_from(Term(len(signature), signature, tuple(window)), 1, modulus)
    del window
    yield from rest


class _Costs(NamedTuple):
    """The work for each value of a run: alone, by leaps under the given rule, and by a rule of its
    own. `finding` is that for each coefficient of such a rule."""

    alone: float
    leap: float
    own: float
    finding: float


def _exact_costs(term: Term, step: int, length: int) -> _Costs:
    order = len(term.signature)
    middle = _later(term, step * min(length // 2, _PRICED_WINDOWS * order))
    shape = Shape(middle)
    bits = int(min(least_bits(middle), 1 << 48)) + int(shape.start)
    step = int(min(step, 1 << 48))
    batch = _batch_work(shape.lags, bits)
    leap = step * min(_step_work(shape.lags, shape.limbs, bits), batch)
    alone = _CALL_WORK + order * _LAG_WORK + term_work(middle, bits)
    # The rule's coefficients gain up to a bit for each that the signature has, at each step.
    strided_bits = step * sum(map(abs, term.signature)).bit_length()
    own = _step_work(order, order * (1 + strided_bits // 64), bits)
    own = min(own, _batch_work(order, bits + strided_bits))
    return _Costs(alone, leap, own, min(alone, leap) + _IDENTITY_WORK + 3 * own)


def _residue_work(order: int, modulus: int) -> int:
    """Of a residue in a window, by products of polynomials. The figures are measured."""
    bits = modulus.bit_length()
    return 6000 // order + (4 * max(bits, 25) if bits <= 64 else 6000 + 75 * bits)


def _residue_costs(term: Term, step: int, modulus: int) -> _Costs:
    order = len(term.signature)
    passed, wider = min(step, 2 * order), _widened(modulus, order)  # a leap costs two windows
    newton = _IDENTITY_WORK + order.bit_length() * 25 * wider.bit_length()
    each = _residue_work(order, modulus)
    return _Costs(inf, passed * each, each, passed * _residue_work(order, wider) + newton)


def _long_residues(term: Term, step: int, length: int, modulus: int) -> Iterator[mpz]:
    """A window holds d numbers of the modulus's length, so short values are found exactly."""
    last = _later(term, max(length - 1, 0) * step)
    shape = Shape(last)
    reach = int((modulus.bit_length() - shape.start) / shape.slope) + len(term.signature)
    short = min(max((reach - int(term.index)) // step, 0), length)
    if short:
        for value in islice(_leaps(term, step, short, None), short):
            yield least_residue(value, modulus)
    term = _later(term, short * step)
    if min(length - short, 1 << 48) * value_share(last, modulus) < _RESIDUES_PER_WINDOW:
        yield from _singly(term, step, modulus)
    else:
        yield from residues_from(term, step, modulus)


def _leaps(term: Term, step: int, length: int, modulus: int | None) -> Iterator[mpz]:
    """Under the rule as it is given. About `length` will be wanted."""
    if modulus is not None:
        if modulus.bit_length() > 64 and len(term.signature) > _STEPPED_LAGS:
            return _long_residues(term, step, length, modulus)
        return residues_from(term, step, modulus)
    if step > 1 and step * _lags(term.signature) > _STEPPED_MULTIPLES:
        costs = _exact_costs(term, step, length)
        if costs.alone < costs.leap:
            return _singly(term, step, None)
    return islice(_exact_terms(term, max(length - 1, 0) * step + 1), 0, None, step)


def _own_signature_pays(term: Term, step: int, length: int, modulus: int | None) -> bool:
    """Whether a rule of their own saves more on the terms past the first d than it costs."""
    order = len(term.signature)
    if step == 1 or length <= order:
        return False
    if modulus is None:
        costs = _exact_costs(term, step, length)
    else:
        costs = _residue_costs(term, step, modulus)
    saving = min(costs.alone, costs.leap) - costs.own
    return saving > costs.own / 2 and length - order > order * costs.finding / saving


def _by_own_signature(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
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
        window = tuple(islice(_exact_terms(earliest, len(term.signature)), len(term.signature)))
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
    if _own_signature_pays(start, abs(step), length, modulus):
        return _by_own_signature(start, abs(step), modulus)
    return _leaps(start, abs(step), length, modulus)
