"""The subcommands that give one value, or one for each number in a range."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

from gmpy2 import mpz

import dfib
from dfib import ClosedForm
from dfib._cli.arguments import UsageError
from dfib._cli.numbers import Range
from dfib._cli.printer import Printer
from dfib._cli.progress import Progress
from dfib._functions.streams import constant


class _Layout(NamedTuple):
    """A record is `start`, then its fields with `separator` between them, then `end`."""

    start: str
    field: str  # goes before a field, with the field's name for {}
    field_end: str
    separator: str
    end: str


_LAYOUTS = {
    "plain": _Layout("", "", "", " ", ""),
    "bfile": _Layout("", "", "", " ", ""),
    "csv": _Layout("", "", "", ",", ""),
    "json": _Layout("{", '"{}": "', '"', ", ", "}"),  # strings, since readers round big numbers
}


def _forms(options: Namespace, arguments: dict[str, Any]) -> list[ClosedForm]:
    """The result, unevaluated where that is possible."""
    name = options.function
    if options.mod is None and name in dfib.forms.__all__:
        return [getattr(dfib.forms, name)(**arguments)]
    if options.mod is None and name == "fib_pair":
        return [dfib.forms.fib(arguments["n"]), dfib.forms.fib(arguments["n"] + 1)]
    result = getattr(dfib, name)(**arguments, **({"mod": options.mod} if options.mod else {}))
    return [constant(value) for value in (result if name == "fib_pair" else [result])]


def _view(options: Namespace, form: ClosedForm) -> ClosedForm | str:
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


def _write_record(out: Printer, layout: _Layout, fields: dict[str, ClosedForm | str]) -> None:
    for position, (name, field) in enumerate(fields.items()):
        out.text((layout.separator if position else layout.start) + layout.field.format(name))
        if isinstance(field, str):
            out.text(field)
        else:
            out.value(field)
        out.text(layout.field_end)
    out.text(layout.end)


def run(options: Namespace, out: Printer, progress: Progress) -> None:
    arguments = {name: getattr(options, name) for name in options.positional + options.keywords}
    ranged = [name for name in options.positional if isinstance(arguments[name], Range)]
    if len(ranged) > 1:
        raise UsageError(f"only one argument may be a range, not both {ranged[0]} and {ranged[1]}")
    if options.format == "bfile" and (options.function == "fib_pair" or options.formula):
        raise UsageError("--format bfile needs one number for each index")
    varying = (ranged or options.positional)[0]
    span = arguments[varying] if ranged else Range(arguments[varying], arguments[varying])
    progress.count = int(span.last - span.first + 1)

    labels = {"plain": [], "bfile": [varying]}.get(options.format, options.positional)
    results = ["value", "next"] if options.function == "fib_pair" else ["value"]
    is_array = options.format == "json" and bool(ranged)
    for index in _count_through(span):
        arguments[varying] = index
        views = [_view(options, form) for form in _forms(options, arguments)]
        if options.format == "csv" and index == span.first:
            out.text(",".join(labels + results) + "\n")
        if is_array:
            out.text("[" if index == span.first else " ")
        fields = {name: mpz(arguments[name]).digits() for name in labels}
        _write_record(
            out, _LAYOUTS[options.format], fields | dict(zip(results, views, strict=True))
        )
        if is_array:
            out.text("]" if index == span.last else ",")
        out.end_line()
        progress.finish_item()
