"""The run along one stretch, as numbers or as digits.

A run takes its first d values from calls, and the rest from a cascade if that is quicker. A long
recurrence would be read again by each call, so it starts from one window instead.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

from dfib._algebra.records import Term
from dfib._algebra.terms import backwards
from dfib._arithmetic.aliases import Signature
from dfib._arithmetic.kernel import has_kernel
from dfib._closed_form import ClosedForm
from dfib._functions.fibonacci import lucas
from dfib._functions.recurrences import term_at
from dfib._functions.stretches import Roots, Stretch, count_of
from dfib._integer import mpz
from dfib._runs.cascades import run
from dfib._system.lazy import LazyModule
from dfib._views.values import is_within

if TYPE_CHECKING:
    from dfib._runs import decimal_cascade, long_recurrences, strides
else:
    decimal_cascade = LazyModule("dfib._runs.decimal_cascade", globals())
    long_recurrences = LazyModule("dfib._runs.long_recurrences", globals())
    strides = LazyModule("dfib._runs.strides", globals())

_Value = TypeVar("_Value")

_SHORT_ORDER = 8  # up to here, a run starts from a call for each of its first values
_SHORT_DECIMAL_ORDER = 64  # the same for a run of digits, which then needs no conversion
_SHORT_STRIDE_BITS = 1 << 14  # a longer stride is stepped only if the terms are far longer still


def _signature_of(roots: Roots, step: int, modulus: int | None) -> Signature:
    """The sum of phi^k and its conjugate is L(k), and their product is (-1)^k."""
    sign, k = roots.sign if step & 1 else 1, roots.power * step
    if k == 0:
        return (sign,)
    trace = lucas(k, mod=None if abs(k) < 90 else modulus)
    return sign * (int(trace) if trace.bit_length() < 64 else trace), 1 if k & 1 else -1


def _repays_a_signature(stretch: Stretch) -> bool:
    """Whether the exact values past the first d cost more than the d power sums from which a
    strided signature is found. Each costs about as much as its index."""
    order, span = stretch.order(), stretch.span
    rest = span[order:]
    farthest = max(abs(rest.start), abs(rest.stop))
    return count_of(rest) * farthest >= order * order * abs(span.step)


def factors_of(stretch: Stretch, modulus: int | None) -> list[Signature] | None:
    """Returns the factors of the recurrence at the stretch's stride, or None if it has none that
    is worth finding."""
    step = stretch.span.step
    if stretch.roots:
        return [_signature_of(roots, step, modulus) for roots in stretch.roots]
    signature = stretch.signature
    if signature and step < 0:
        signature = backwards(signature, modulus)
    if not signature:
        return None
    if abs(step) != 1:
        if modulus is None and not _repays_a_signature(stretch):
            return None
        signature = strides.strided(signature, abs(step), modulus)
    return [signature]


def _stride_bits(stretch: Stretch) -> int:
    """Returns about the most that a value can gain over the one before."""
    if not (stretch.signature or any(roots.power for roots in stretch.roots)):
        return 0
    return abs(stretch.span.step) * (1 + sum(map(abs, stretch.signature))).bit_length()


def _factors_if_quicker(stretch: Stretch, bits: int, modulus: int | None) -> list[Signature] | None:
    """Returns the factors to step by, or None if values of that many bits are quicker by calls."""
    if modulus is None and _stride_bits(stretch) > max(_SHORT_STRIDE_BITS, bits // 8):
        return None
    return factors_of(stretch, modulus)


def _limited(values: Iterator[_Value], span: range) -> Iterator[_Value]:
    """One value for each number in the span. One too long for `islice` never ends."""
    return islice(values, count_of(span) if count_of(span) < sys.maxsize else None)


def _is_long(stretch: Stretch) -> bool:
    return stretch.source is not None and len(stretch.source.initial) > _SHORT_ORDER


def _of_long_recurrence(stretch: Stretch, modulus: int | None) -> Iterator[mpz]:
    """Without reading its numbers again for each of the first values."""
    source, span, order = stretch.source, stretch.span, len(stretch.signature)
    assert source is not None
    if not order:
        return (term_at(source, n, mod=modulus) for n in span)
    start = span.start - (source.offset + len(source.initial) - order)
    if start < 0:
        term_at(source, span.start, mod=modulus)  # which says why, if it cannot be read backwards
    term = Term(start, stretch.signature, source.initial[-order:])
    terms = long_recurrences.terms_along(term, span.step, count_of(span), modulus)
    return _limited(terms, span)


def _called_then_stepped(
    call: Callable[[int], Any], stretch: Stretch, modulus: int | None
) -> Iterator[Any]:
    first, rest = [], stretch.span[stretch.order() :]
    for index in stretch.span[: stretch.order()]:
        first.append(call(index))
        yield first[-1]
    values: Iterator[Any] = map(call, rest)
    if first and rest:
        factors = _factors_if_quicker(stretch, first[-1].bit_length(), modulus)
        values = _limited(run(factors, first, modulus), rest) if factors else values
    del first
    yield from values


def values_on(call: Callable[[int], Any], stretch: Stretch, modulus: int | None) -> Iterator[Any]:
    """Yields the value of `call` at each number of the stretch."""
    if _is_long(stretch):
        return _of_long_recurrence(stretch, modulus)
    return _called_then_stepped(call, stretch, modulus)


def digits_on(
    form_at: Callable[[int], ClosedForm], stretch: Stretch, longest: int
) -> Iterator[str | mpz | ClosedForm]:
    """Yields each value as digits or a number while it has at most `longest`, then as a form."""
    order, span = stretch.order(), stretch.span
    if order > _SHORT_DECIMAL_ORDER or (_is_long(stretch) and not order):
        if is_within(form_at(span.start)._expression, longest * 10 // 3):
            for value in _of_long_recurrence(stretch, None):
                span = span[1:]
                yield value
                if value.bit_length() > longest * 10 // 3:
                    break
        yield from map(form_at, span)
        return
    first: list[str] = []
    for form in map(form_at, span[:order] if span[order:] else ()):
        if not is_within(form._expression, longest * 10 // 3):
            break
        first.append(form.decimal())
        yield first[-1] if len(first[-1]) <= longest else form
    span = span[len(first) :]
    can_step = has_kernel() and 0 < order == len(first)
    if can_step and (factors := _factors_if_quicker(stretch, 3 * len(first[-1]), None)):
        texts, done = _limited(decimal_cascade.decimal_run(factors, first), span), 0
        del first
        for text in texts:
            if len(text) > longest:
                break
            yield text
            done += 1
        span = span[done:]
    yield from map(form_at, span)
