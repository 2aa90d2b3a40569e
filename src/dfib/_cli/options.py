"""The subcommands and their options."""

import argparse
import inspect
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import dfib
from dfib._cli import commands, numbers
from dfib._cli.argv import UsageError, arranged, suggestion
from dfib._functions.cli_support import LIST_ARGUMENTS, Entry

_EPILOG = f"""\
examples:
  dfib double-fib 7 4                       19
  dfib spin 2 1 --seeds 2,3,5,7             12
  dfib fib 1e9 -o f.txt                     all 208,987,640 digits
  dfib fib 2^64 --leading 20                also --trailing K, --count-digits, --formula
  dfib fib 1e30 --mod 10^9+7
  dfib triangle-sum 0..1000 --format bfile  an inclusive range; also plain, csv, json
  dfib fib 100..0 --step -10
  dfib fib - --mod 97                       one number a line, from standard input
  dfib table 7 7
  dfib plot 300 300 --mod 5 -o f.png

Numbers are exact, and may be written 100000, 100_000, 100,000, 1e5, 2.5E6, 10^5,
10**5, '100 000', 0x186a0, 2^64-1, 15! or -1e3.
The limit is 10^{numbers.MAX_EXPONENT}.
"""

_SWITCHES = ("upper", "diagonal", "at_least")

_VARYING = """\
Any one number may be a range FIRST..LAST, or - to read numbers from standard input.

"""

ENDS = ("leading", "trailing", "count_digits")
STANDARD_INPUT = object()


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could clash with a later option.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**settings, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


def _reading(read: Callable[[str], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        try:
            return read(text)
        except numbers.NumberError as error:
            raise argparse.ArgumentTypeError(f"{numbers.quoted(text)} {error}") from None

    return convert


def _positive(text: str) -> object:
    value = numbers.number(text)
    if value < 1:
        raise numbers.NumberError("must be at least 1")
    return value


def _varying(text: str) -> object:
    return STANDARD_INPUT if text == "-" else numbers.number_or_range(text)


def _varying_modulus(text: str) -> object:
    found = _varying(text)
    if found is not STANDARD_INPUT and not isinstance(found, numbers.Range):
        return _positive(text)
    if isinstance(found, numbers.Range) and min(found) < 1:
        raise numbers.NumberError("must be at least 1")
    return found


_NUMBER, _POSITIVE, _LIST = map(_reading, (numbers.number, _positive, numbers.listed))


def _add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=_POSITIVE, metavar="K", help="use at most K threads")


def _add_seeds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seeds",
        type=_reading(numbers.seeds),
        default=(0, 1, 1, 1),
        metavar="A,B,C,D",
        help="H(0,0), H(1,0), H(1,1) and H(0,1); by default 0,1,1,1",
    )


def _add_mod(parser: argparse.ArgumentParser, read: Callable[[str], object]) -> None:
    parser.add_argument("--mod", type=read, metavar="M", help="give the residue modulo M")


def _add_output(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE")
    parser.add_argument("--format", choices=formats, help="by default, plain")
    parser.add_argument("--full", action="store_true", help="show every digit on a terminal")


def _add_views(parser: argparse.ArgumentParser, entry: Entry, *, takes_mod: bool) -> None:
    if takes_mod:
        _add_mod(parser, _reading(_varying_modulus))
    parser.add_argument("--leading", type=_POSITIVE, metavar="K", help="give the first K digits")
    parser.add_argument("--trailing", type=_POSITIVE, metavar="K", help="give the last K digits")
    parser.add_argument("--count-digits", action="store_true", help="give the number of digits")
    if entry.has_form:
        parser.add_argument("--formula", action="store_true", help="give the formula")


def _add_value_arguments(parser: argparse.ArgumentParser, name: str, entry: Entry) -> None:
    """Each parameter of the function becomes an argument of the same name."""
    parameters = inspect.signature(getattr(dfib, name)).parameters
    positional = [
        parameter
        for parameter in parameters.values()
        if parameter.kind is not parameter.KEYWORD_ONLY and parameter.name not in LIST_ARGUMENTS
    ]
    for parameter in positional:
        settings: dict[str, Any] = {"help": entry.arguments[parameter.name].meaning}
        if parameter.default is not parameter.empty:
            settings["help"] += "; by default %(default)s"
            settings |= {"nargs": "?", "default": parameter.default}
        parser.add_argument(parameter.name, type=_reading(_varying), **settings)
    if "seeds" in parameters:
        _add_seeds(parser)
    if "signature" in parameters:
        for option, metavar, meaning in (
            ("--signature", "C1,C2,...", "the rule a(n) = C1 a(n-1) + C2 a(n-2) + ..."),
            ("--initial", "A0,A1,...", "the terms before the rule holds"),
        ):
            parser.add_argument(option, type=_LIST, required=True, metavar=metavar, help=meaning)
    if "terms" in parameters:
        meaning = "a(0),a(1),...; or - to read a list or a b-file, which is the default"
        parser.add_argument("terms", nargs="*", help=meaning)
    else:
        parser.add_argument("--step", type=_NUMBER, metavar="K", help="the step of the range")
    if "at_least" in parameters:
        parser.add_argument("--at-least", action="store_true", help="the least n with F(n) >= x")
    if "upper" in parameters:
        parser.add_argument("--upper", action="store_true", help="sum over i <= j <= n")
        parser.add_argument(
            "--no-diagonal", dest="diagonal", action="store_false", help="leave out i = j"
        )

    if entry.has_digits:
        _add_views(parser, entry, takes_mod="mod" in parameters)
    _add_output(parser, "plain", "bfile", "csv", "json")
    parser.set_defaults(
        function=name,
        entry=entry,
        positional=[parameter.name for parameter in positional],
        keywords=[key for key in LIST_ARGUMENTS + _SWITCHES if key in parameters],
        takes_mod="mod" in parameters,
        mod=None,
        step=None,
        leading=None,
        trailing=None,
        count_digits=False,
        formula=False,
    )


def _add_grid_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    for index, argument in commands.OTHERS[name].arguments.items():
        parser.add_argument(index, type=_NUMBER, help=argument.meaning)
    _add_seeds(parser)
    _add_mod(parser, _POSITIVE)
    if name == "plot":
        meaning = "a .png, .svg or .pdf"
        parser.add_argument("-o", "--output", metavar="FILE", required=True, help=meaning)
        return
    _add_output(parser, "plain", "bfile", "csv", "json")
    meaning = "the order of a b-file; by default, rows"
    parser.add_argument("--read-by", choices=("rows", "antidiagonals"), help=meaning)


def whole_parser(only: str | None = None) -> tuple[argparse.ArgumentParser, dict[str, Any]]:
    """With its subcommands' parsers. Giving arguments to `only` one of them saves time."""
    description = "Huge Fibonacci, Lucas and double-recurrence numbers, exact and fast."
    parser = _Parser(prog="dfib", description=description, epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"dfib {dfib.__version__}")
    parser.set_defaults(output=None, format=None)
    _add_threads(parser)
    group = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, command in (commands.VALUES | commands.OTHERS).items():
        if only not in (None, name, "-h", "--help"):
            continue
        text = f"{command.summary}\n\n{command.definition}"
        epilog = _VARYING * bool(name in commands.VALUES and command.arguments)
        epilog += f"example:\n  dfib {name} {command.example}"
        own = group.add_parser(name, help=command.summary, description=text, epilog=epilog)
        _add_threads(own)
        if name in commands.VALUES:
            _add_value_arguments(own, name.replace("-", "_"), command)
        elif name == "completion":
            own.add_argument("shell", choices=("bash", "zsh", "tcsh"), help="the shell")
        elif name != "info":
            _add_grid_arguments(own, name)
    return parser, group.choices


def _refuse_extras(extras: list[str], parser: argparse.ArgumentParser) -> None:
    hint = ""
    if extras[0].startswith("--"):
        hint = suggestion(extras[0], re.findall(r"--[-a-z]+", parser.format_usage()))
    elif extras[0].strip(" -,").isdecimal():
        hint = "; put quotes around a number or a list that has spaces"
    raise UsageError(f"unrecognized arguments: {' '.join(map(str.strip, extras))}{hint}")


def _settle_values(options: argparse.Namespace) -> None:
    given = [name for name in ("mod", "formula", *ENDS) if getattr(options, name)]
    if len(given) > 1 and given[0] not in ENDS:
        first, second = ("--" + name.replace("_", "-") for name in given[:2])
        raise UsageError(f"argument {second}: not allowed with argument {first}")
    if "terms" in options.keywords:
        text = " ".join(options.terms)
        try:
            options.terms = STANDARD_INPUT if text in ("", "-") else _LIST(text)
        except argparse.ArgumentTypeError as error:
            raise UsageError(f"argument terms: {error}") from None
    for name in options.positional:
        if isinstance(found := getattr(options, name), numbers.Difference):
            setattr(options, name, found.value)
            options.notes.append(f"{name} = {found.explanation}")


def parse(given: Sequence[str]) -> argparse.Namespace:
    argv = arranged(given, commands.VALUES | commands.OTHERS)
    parser, parsers = whole_parser(argv[0])
    options, extras = parser.parse_known_args(argv)
    if extras:
        _refuse_extras(extras, parsers[options.command])
    options.notes = []
    if options.command in commands.VALUES:
        _settle_values(options)
    kind = os.path.splitext(options.output or "")[1][1:].lower()
    watched = sys.stderr is not None and sys.stderr.isatty()
    if watched and options.format is None and kind in ("csv", "json") and options.command != "plot":
        options.notes.append(f"{options.output} will get plain lines; add --format {kind}")
    options.format = options.format or "plain"
    return options
