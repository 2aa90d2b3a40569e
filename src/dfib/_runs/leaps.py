"""A long recurrence's terms at any stride, by the signature as it is given.

A window is d consecutive terms. A leap passes over the terms between two that are wanted.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count, islice

from dfib._algebra.records import LinearRecurrence, Term
from dfib._algebra.terms import later_term, stepped
from dfib._arithmetic.aliases import Signature
from dfib._arithmetic.integers import least_residue
from dfib._arithmetic.polynomials import as_mpzs
from dfib._functions.recurrences import term_at
from dfib._integer import mpz
from dfib._ladders.recurrence import value_share, window_pays
from dfib._ladders.stepping import Shape
from dfib._runs.cascades import run
from dfib._runs.costs import STEPPED_LAGS, batch_work, exact_costs, step_work
from dfib._runs.residue_windows import residues_from, window_at

_JUMPED_ORDER = 8  # up to here, d single terms cost less than one power of x
_CLIMBED_INDEX_BITS = 256
_NEAR_WINDOWS = 3  # up to so many times d, the terms before an index cost less than those after
_EAGER_ORDER = 1024  # past this, d terms are not made ahead, since the run may be cut short
_FIRST_BATCH = 16
_RESIDUES_PER_WINDOW = 2  # a first window costs about as much as so many residues alone
_STEPPED_MULTIPLES = 64  # so many multiples of terms cost less than any term alone


def _lags(signature: Signature) -> int:
    return len(signature) - signature.count(0)


def window_from(term: Term, modulus: int | None) -> Signature:
    return stepped(term, term.index).initial if modulus is None else window_at(term, modulus)


def one_by_one(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
    recurrence = LinearRecurrence(term.signature, term.initial)
    return (term_at(recurrence, n, mod=modulus) for n in count(int(term.index), step))


def exact_terms(term: Term, wanted: int) -> Iterator[mpz]:
    """From that term on, endlessly. The caller may take only about `wanted`."""
    order, index, singly = len(term.signature), int(term.index), one_by_one(term, 1, None)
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
        window, done = iter(as_mpzs(window_from(later_term(term, -back), None))), back + 1
    else:
        window, done = chain([first], singly), 1
    yield from islice(continued(window, term.signature, None), done, None)


def _exact_after(window: Signature, signature: Signature) -> Iterator[mpz]:
    """In batches while those are quicker and fit. They grow, so a short run pays for few."""
    shape, size = Shape(Term(len(signature), signature, window)), _FIRST_BATCH
    with suppress(MemoryError, OverflowError):
        while True:
            bits = max(a.bit_length() for a in window)
            if step_work(shape.lags, shape.limbs, bits) <= batch_work(shape.lags, bits):
                break
            window = window_from(Term(size, signature, window), None)
            yield from as_mpzs(window[-size:])
            size = min(4 * size, len(signature))
    rest = run([signature], window, None)
    del window
    yield from rest


def continued(first: Iterator[mpz], signature: Signature, modulus: int | None) -> Iterator[mpz]:
    """The first d terms as they come, and then the rest by the signature."""
    window = []
    for value in islice(first, len(signature)):
        window.append(value)
        yield value
    if modulus is None and _lags(signature) > STEPPED_LAGS:
        rest = _exact_after(tuple(window), signature)
    elif modulus is None or _lags(signature) <= STEPPED_LAGS < modulus.bit_length() - 16:
        rest = run([signature], window, modulus)
    else:
        rest = residues_from(Term(len(signature), signature, tuple(window)), 1, modulus)
    del window
    yield from rest


def _long_residues(term: Term, step: int, length: int, modulus: int) -> Iterator[mpz]:
    """A window holds d numbers of the modulus's length, so short values are found exactly."""
    last = later_term(term, max(length - 1, 0) * step)
    shape = Shape(last)
    reach = int((modulus.bit_length() - shape.start) / shape.slope) + len(term.signature)
    short = min(max((reach - int(term.index)) // step, 0), length)
    if short:
        for value in islice(leaps(term, step, short, None), short):
            yield least_residue(value, modulus)
    term = later_term(term, short * step)
    if min(length - short, 1 << 48) * value_share(last, modulus) < _RESIDUES_PER_WINDOW:
        yield from one_by_one(term, step, modulus)
    else:
        yield from residues_from(term, step, modulus)


def leaps(term: Term, step: int, length: int, modulus: int | None) -> Iterator[mpz]:
    """Yields that term and every one `step` further on. About `length` will be wanted."""
    if modulus is not None:
        if modulus.bit_length() > 64 and len(term.signature) > STEPPED_LAGS:
            return _long_residues(term, step, length, modulus)
        return residues_from(term, step, modulus)
    if step > 1 and step * _lags(term.signature) > _STEPPED_MULTIPLES:
        costs = exact_costs(term, step, length)
        if costs.alone < costs.leap:
            return one_by_one(term, step, None)
    return islice(exact_terms(term, max(length - 1, 0) * step + 1), 0, None, step)
