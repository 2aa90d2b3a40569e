"""`sequence`, which reads a call that has a range, and cuts that range into stretches."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

from dfib import forms
from dfib._algebra.records import LinearRecurrence
from dfib._arithmetic.arguments import four_seeds, integer, integers, modulus_of
from dfib._functions.catalogue import CATALOGUE, LIST_ARGUMENTS
from dfib._functions.recurrences import linear_recurrence
from dfib._runs.driver import digits_on, values_on
from dfib._runs.iterators import Shared, in_turn

_Value = TypeVar("_Value")


class GivenRecurrence:
    """A function of n that is `linear_recurrence` for one recurrence, so it has runs."""

    __slots__ = ("_recurrence",)
    _recurrence: LinearRecurrence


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
    return in_turn(
        digits_on(form_at, part, longest) for part in entry.stretches(arguments, varying)
    )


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
    return in_turn(values_on(call, part, modulus) for part in parts)


def sequence(function: Callable[..., _Value], *args: Any, **keywords: Any) -> Iterator[_Value]:
    """A lazy iterator over the function's values, where exactly one of `args` is a range.

    Along an index of a value function, it holds a few terms and steps by their recurrence.

    >>> from dfib import fib
    >>> [int(x) for x in sequence(fib, range(10, 0, -3))]
    [55, 13, 3, 1]
    """
    return Shared(values_along(function, *args, **keywords))
