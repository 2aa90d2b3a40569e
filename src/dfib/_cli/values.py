"""The subcommands that give one value, or one for each number in a range."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpz

import dfib
from dfib import ClosedForm
from dfib._cli.arguments import UsageError
from dfib._cli.numbers import Range
from dfib._cli.printer import Printer
from dfib._cli.progress import Progress
from dfib._cli.records import Field, Records
from dfib._functions.streams import constant

# The fields of each result that is not a single number.
_RESULTS = {
    "fib_pair": ("value", "next"),
    "recurrence_period": ("start", "period"),
    "find_recurrence": ("signature", "initial"),
    "zeckendorf": ("indices",),
}


def _results(options: Namespace, arguments: dict[str, Any]) -> list[Any]:
    """Unevaluated where that is possible."""
    name = options.function
    if options.mod is None and name in dfib.forms.__all__:
        return [getattr(dfib.forms, name)(**arguments)]
    if options.mod is None and name == "fib_pair":
        return [dfib.forms.fib(arguments["n"]), dfib.forms.fib(arguments["n"] + 1)]
    result = getattr(dfib, name)(**arguments, **({"mod": options.mod} if options.mod else {}))
    if result is None and name == "find_recurrence":
        raise ValueError(
            "no recurrence with integer coefficients fits these terms; "
            "one with d initial terms needs 2d + 2 of them"
        )
    return list(result) if isinstance(result, tuple) else [result]


def _view(options: Namespace, result: Any) -> Field:
    if result is None and options.format == "bfile":
        raise ValueError("x is not a Fibonacci number, so it has no b-file entry; try --at-least")
    if result is None or isinstance(result, (list, tuple)):
        return result
    form = result if isinstance(result, ClosedForm) else constant(result)
    if options.leading:
        return form.leading_digits(options.leading)
    if options.trailing:
        digits = form.trailing_digits(options.trailing)
        return (digits.lstrip("0") or "0") if options.format == "bfile" else digits
    if options.count_digits:
        return constant(form.num_digits())
    return str(form) if options.formula else form


def _count_through(span: Range) -> Iterator[mpz]:
    index = span.first
    while index <= span.last:
        yield index
        index += 1


def run(options: Namespace, out: Printer, progress: Progress) -> None:
    arguments = {name: getattr(options, name) for name in options.positional + options.keywords}
    ranged = [name for name in options.positional if isinstance(arguments[name], Range)]
    if len(ranged) > 1:
        raise UsageError(f"only one argument may be a range, not both {ranged[0]} and {ranged[1]}")
    if options.format == "bfile" and (options.function in _RESULTS or options.formula):
        raise UsageError("--format bfile needs one number for each index")
    labels = {"plain": [], "bfile": (ranged or options.positional)[:1]}.get(
        options.format, options.positional
    )
    names = [*labels, *_RESULTS.get(options.function, ["value"])]
    records = Records(out, options.format, names, many=bool(ranged))
    span = arguments[ranged[0]] if ranged else Range(0, 0)
    progress.count = int(span.last - span.first + 1)
    for index in _count_through(span):
        arguments.update(dict.fromkeys(ranged, index))
        views = [_view(options, result) for result in _results(options, arguments)]
        fields = [*(mpz(arguments[name]).digits() for name in labels), *views]
        records.write(fields, last=index == span.last)
        progress.finish_item()
