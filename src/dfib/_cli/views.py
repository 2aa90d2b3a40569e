"""What a subcommand's function gives, once or along a range, in the view that was asked for."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import Any

from gmpy2 import mpz

import dfib
from dfib import ClosedForm
from dfib._cli.options import ENDS
from dfib._cli.records import Field
from dfib._cli_support import constant, digit_sequence, values_along


def _is_unevaluated(options: Namespace, arguments: dict[str, Any]) -> bool:
    return "mod" not in arguments and options.entry.has_form


def _nothing_found(count: int, modular: bool) -> str:
    kind = "modulo that prime" if modular else "with integer coefficients"
    read = "the 1 term read" if count == 1 else f"the {count:,} terms read"
    reach = f"they can show one of order up to {count // 2 - 1:,}, and " if count >= 4 else ""
    return f"no recurrence {kind} fits {read}; {reach}one of order d needs 2d + 2 terms"


def option(options: Namespace, value: int) -> Field:
    """Plain output gives this number as the option that takes it back."""
    return (mpz(value),) if options.format == "plain" else constant(value)


def once(options: Namespace, arguments: dict[str, Any]) -> Any:
    """The result is unevaluated where that is possible. Several fields come as a tuple."""
    if not _is_unevaluated(options, arguments):
        result = getattr(dfib, options.function)(**arguments)
        if result is None and "terms" in arguments:
            raise ValueError(_nothing_found(len(arguments["terms"]), "mod" in arguments))
        return result
    if options.entry.pair_of:
        form_at = getattr(dfib.forms, options.entry.pair_of)
        return form_at(arguments["n"]), form_at(arguments["n"] + 1)
    return getattr(dfib.forms, options.function)(**arguments)


def along(
    options: Namespace, arguments: dict[str, Any], varying: str, longest: int
) -> Iterator[Any]:
    """Does as `once` for each number of a range. A value of up to `longest` digits may be text."""
    name, span = options.function, arguments[varying]
    if varying == "mod" or options.formula:
        return (once(options, arguments | {varying: index}) for index in span)
    if _is_unevaluated(options, arguments):
        return digit_sequence(name, arguments, varying, longest)
    keywords = {key: value for key, value in arguments.items() if key not in options.positional}
    return values_along(getattr(dfib, name), *map(arguments.get, options.positional), **keywords)


def ends_of(options: Namespace) -> list[str]:
    """Lists the views of the digits that were asked for. With none, the view is "value"."""
    return [name for name in ENDS if getattr(options, name)]


def _unpadded(options: Namespace, digits: str) -> str:
    return (digits.lstrip("0") or "0") if options.format == "bfile" else digits


def text_view(options: Namespace, kind: str) -> Callable[[str], str]:
    """Returns a function that takes that view from all of a value's digits."""
    count = int(getattr(options, kind, 0))
    views: dict[str, Callable[[str], str]] = {
        "leading": lambda text: text.removeprefix("-")[:count],
        "trailing": lambda text: _unpadded(options, text.removeprefix("-")[-count:]),
        "count_digits": lambda text: str(len(text.removeprefix("-"))),
    }
    return views.get(kind, str)


def view(options: Namespace, kind: str, result: Any) -> Field:
    if result is None and options.format == "bfile":
        raise ValueError("x is not a Fibonacci number, so it has no b-file entry; try --at-least")
    if result is None or isinstance(result, (list, tuple)):
        return result
    if isinstance(result, str):
        return text_view(options, kind)(result)
    form = result if isinstance(result, ClosedForm) else constant(result)
    if kind == "leading":
        return form.leading_digits(options.leading)
    if kind == "trailing":
        return _unpadded(options, form.trailing_digits(options.trailing))
    if kind == "count_digits":
        return constant(form.num_digits())
    return str(form) if options.formula else form
