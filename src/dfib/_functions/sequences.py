"""A function's values along a range: a jump to the start, and then steps by a recurrence."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from dfib import _functions, _views, forms
from dfib._algebra.records import LinearRecurrence, Term
from dfib._arithmetic.arguments import four_seeds, integer, integers, modulus_of
from dfib._arithmetic.kernel import has_kernel
from dfib._closed_form import ClosedForm
from dfib._functions.catalogue import CATALOGUE, LIST_ARGUMENTS
from dfib._functions.iterators import Shared, in_turn
from dfib._functions.recurrences import linear_recurrence, term_at
from dfib._functions.stretches import Stretch, count_of
from dfib._integer import mpz
from dfib._ladders.runs import run
from dfib._views.values import is_within

_Value = TypeVar("_Value")

_SHORT_ORDER = 8  # up to here, a run starts from a call for each of its first values
_SHORT_DECIMAL_ORDER = 64  # the same for a run of digits, which then needs no conversion
_SHORT_STRIDE_BITS = 1 << 14  # a longer stride is stepped only if the terms are far longer still


class GivenRecurrence:
    """A function of n that is `linear_recurrence` for one recurrence, so it has runs."""

    __slots__ = ("_recurrence",)
    _recurrence: LinearRecurrence


def _limited(values: Iterator[_Value], span: range) -> Iterator[_Value]:
    """One value for each number in the span. One too long for `islice` never ends."""
    return islice(values, count_of(span) if count_of(span) < sys.maxsize else None)


def _steps_pay(stretch: Stretch, term_bits: int) -> bool:
    return stretch.stride_bits() <= max(_SHORT_STRIDE_BITS, term_bits // 8)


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
    terms = _functions.recurrence_runs.terms_along(term, span.step, count_of(span), modulus)
    return _limited(terms, span)


def _values(call: Callable[[int], Any], stretch: Stretch, modulus: int | None) -> Iterator[Any]:
    if _is_long(stretch):
        return _of_long_recurrence(stretch, modulus)
    return _called_then_stepped(call, stretch, modulus)


def _called_then_stepped(
    call: Callable[[int], Any], stretch: Stretch, modulus: int | None
) -> Iterator[Any]:
    first, rest = [], stretch.span[stretch.order() :]
    for index in stretch.span[: stretch.order()]:
        first.append(call(index))
        yield first[-1]
    values: Iterator[Any] = map(call, rest)
    if first and rest and (modulus or _steps_pay(stretch, first[-1].bit_length())):
        factors = stretch.factors(modulus)
        values = _limited(run(factors, first, modulus), rest) if factors else values
    del first
    yield from values


def _digits(
    form_at: Callable[[int], ClosedForm], stretch: Stretch, longest: int
) -> Iterator[str | mpz | ClosedForm]:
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
    stepping = has_kernel() and 0 < order == len(first) and _steps_pay(stretch, 3 * len(first[-1]))
    if stepping and (factors := stretch.factors(None)):
        texts, done = _limited(_views.decimal_run.decimal_run(factors, first), span), 0
        del first
        for text in texts:
            if len(text) > longest:
                break
            yield text
            done += 1
        span = span[done:]
    yield from map(form_at, span)


def _at(function: Callable[..., Any], arguments: dict[str, Any], varying: str, index: int) -> Any:
    return function(**arguments | {varying: index})


def _pairs(along: Callable[[range], Iterator[Any]], span: range) -> Iterator[Any]:
    return zip(along(span), along(range(span.start + 1, span.stop + 1, span.step)), strict=True)


def digit_sequence(
    name: str, arguments: dict[str, Any], varying: str, longest: int
) -> Iterator[Any]:
    """For a function that has a form: all the digits of each value, or its form if it has more than
    `longest`, or if there is nothing to gain by stepping."""
    entry = CATALOGUE[name]
    if entry.pair_of:
        return _pairs(
            lambda n: digit_sequence(entry.pair_of, {"n": n}, "n", longest), arguments["n"]
        )
    form_at = partial(_at, getattr(forms, name), arguments, varying)
    return in_turn(_digits(form_at, part, longest) for part in entry.stretches(arguments, varying))


def _checked(name: str, value: Any) -> Any:
    """As the function itself will read it, but once, since an iterator can be read only once."""
    if name in LIST_ARGUMENTS:
        return four_seeds(value) if name == "seeds" else integers(value, name)
    if name in ("m", "n", "p", "q", "offset") and not isinstance(value, range):
        return integer(value, name)
    return value


def values_along(function: Callable[..., _Value], *args: Any, **keywords: Any) -> Iterator[_Value]:
    """`sequence` for one thread, without the cost of a lock."""
    if not callable(function):
        raise TypeError(f"function must be a function, not {type(function).__name__}")
    if isinstance(function, GivenRecurrence):
        inspect.signature(function).bind(*args, **keywords)
        source = function._recurrence
        keywords["offset"] = source.offset
        return values_along(linear_recurrence, *args, source.signature, source.initial, **keywords)
    ours = str(getattr(function, "__module__", "")).startswith("dfib._functions.")
    names = list(inspect.signature(function).bind(*args, **keywords).arguments) if ours else []
    lists = [place for place, name in enumerate(names) if name in LIST_ARGUMENTS]
    places = [i for i, value in enumerate(args) if isinstance(value, range) and i not in lists]
    if len(places) != 1:
        raise TypeError(f"exactly one of args must be a range, not {len(places)}")
    place, span = places[0], args[places[0]]
    entry = CATALOGUE.get(function.__name__) if ours else None
    if entry is None:
        return (function(*args[:place], i, *args[place + 1 :], **keywords) for i in span)
    if entry.pair_of:
        single = getattr(sys.modules[function.__module__], entry.pair_of)
        return _pairs(partial(values_along, single, **keywords), span)

    given = dict(zip(names, args, strict=False)) | keywords
    arguments = {name: _checked(name, value) for name, value in given.items()}
    call, modulus = partial(_at, function, arguments, names[place]), modulus_of(given.get("mod"))
    parts = entry.stretches(arguments, names[place])
    return in_turn(_values(call, part, modulus) for part in parts)


def sequence(function: Callable[..., _Value], *args: Any, **keywords: Any) -> Iterator[_Value]:
    """A lazy iterator over the function's values, where exactly one of `args` is a range.

    Along an index of a value function, it holds a few terms and steps by their recurrence.

    >>> from dfib import fib
    >>> [int(x) for x in sequence(fib, range(10, 0, -3))]
    [55, 13, 3, 1]
    """
    return Shared(values_along(function, *args, **keywords))
