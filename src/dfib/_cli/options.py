"""The subcommands and their options."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

import dfib
from dfib._cli import commands
from dfib._cli.argv import UsageError, arranged, suggestion
from dfib._cli.lists import ListError, Note, listed, listed_terms
from dfib._cli.parameters import Parameters, parameters_of
from dfib._cli.sources import Source
from dfib._functions.catalogue import LIST_ARGUMENTS, Entry
from dfib._grammar.formula import quoted
from dfib._grammar.literals import MAX_EXPONENT, NumberError
from dfib._grammar.numbers import Range, note_on, number, number_or_range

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
  dfib term 'x/(1-2x-x^2)' 1..1000          a pasted definition
  dfib prove 'F(2n) = F(n)*L(n)'
  dfib table 7 7
  dfib plot 300 300 --mod 5 -o f.png

Numbers are exact, and may be written 100000, 100_000, 100,000, 1e5, 2.5E6, 10^5,
10**5, '100 000', 0x186a0, 2^64-1, 15! or -1e3.
The limit is 10^{MAX_EXPONENT}.
"""

_KEYWORDS = ("upper", "diagonal", "at_least", "offset")

_VARYING = """\
Any one number may be a range FIRST..LAST, or a file of numbers, or - for standard input.

"""

ENDS = ("leading", "trailing", "count_digits")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today could clash with a later option.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(**settings, allow_abbrev=False, formatter_class=formatter)

    def error(self, message: str) -> NoReturn:
        raise UsageError(message)


class _Noted(NamedTuple):
    """The notes say what the user may have meant instead of this value."""

    value: object
    notes: list[str]


def _reading(read: Callable[[str, Note], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        notes: list[str] = []
        try:
            value = read(text, notes.append)
        except NumberError as error:
            raise argparse.ArgumentTypeError(f"{quoted(text)} {error}") from None
        except ListError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return _Noted(value, notes) if notes else value

    return convert


def _number(text: str, note: Note) -> int:
    value: int = number(text)
    if remark := note_on(text, value):
        note(remark)
    return value


def _positive(text: str, note: Note) -> int:
    if (value := _number(text, note)) < 1:
        raise NumberError("must be at least 1")
    return value


def _or_file(read: Callable[[str, Note], object]) -> Callable[[str, Note], object]:
    """A file's path is taken for one only if it cannot be read otherwise."""

    def either(text: str, note: Note) -> object:
        try:
            return Source() if text == "-" else read(text, note)
        except (NumberError, ListError):
            if os.path.exists(text):
                return Source(text)
            if re.fullmatch(r"[^,;\s]*[A-Za-z][^,;\s]*\.[A-Za-z]+", text):
                raise NumberError("is not a number, and no file has that name") from None
            raise

    return either


@_or_file
def _varying(text: str, note: Note) -> object:
    return found if isinstance(found := number_or_range(text), Range) else _number(text, note)


@_or_file
def _varying_modulus(text: str, note: Note) -> object:
    if not isinstance(found := number_or_range(text), Range):
        return _positive(text, note)
    if min(found) < 1:
        raise NumberError("must be at least 1")
    return found


def _seeds(text: str, note: Note) -> object:
    try:
        found = listed(text, note)
    except ListError as error:
        raise NumberError(f"must be four numbers a,b,c,d, but {error}") from None
    if len(found) != 4:
        raise NumberError(f"must be four numbers a,b,c,d, not {len(found)}")
    return found


_NUMBER, _POSITIVE, _LIST = map(_reading, (_number, _positive, listed))


def _add_threads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=_POSITIVE, metavar="K", help="use at most K threads")


def _add_seeds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seeds",
        type=_reading(_seeds),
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


def _add_positional(parser: argparse.ArgumentParser, parameters: Parameters, entry: Entry) -> None:
    names = [name for name in parameters.positional if name not in LIST_ARGUMENTS]
    for name in names:
        settings: dict[str, Any] = {"help": entry.arguments[name].meaning}
        if name in parameters.defaults:
            settings["help"] += "; by default %(default)s"
            settings |= {"nargs": "?", "default": parameters.defaults[name]}
        parser.add_argument(name, type=_reading(_varying), **settings)
    parser.set_defaults(positional=names)


def _add_rule(parser: argparse.ArgumentParser) -> None:
    for option, metavar, meaning in (
        ("--signature", "C1,C2,...", "the rule a(n) = C1 a(n-1) + C2 a(n-2) + ..."),
        ("--initial", "A0,A1,...", "the terms before the rule holds"),
    ):
        parser.add_argument(option, type=_LIST, required=True, metavar=metavar, help=meaning)
    meaning = "the index of the first initial term; by default 0"
    parser.add_argument("--offset", type=_NUMBER, default=0, metavar="K", help=meaning)


def _add_definition(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="the definition")
    meaning = "the first index; by default that of a rule's first value, or else 0"
    parser.add_argument("--offset", type=_NUMBER, metavar="K", help=meaning)


def _add_value_arguments(parser: argparse.ArgumentParser, name: str, entry: Entry) -> None:
    """Each parameter of the function becomes an argument of the same name."""
    function = "linear_recurrence" if name == "term" else name.replace("-", "_")
    parameters = parameters_of(getattr(dfib, function))
    names = parameters.positional + parameters.keyword_only
    if name == "term":
        _add_definition(parser)
    _add_positional(parser, parameters, entry)
    if "seeds" in names:
        _add_seeds(parser)
    if "signature" in names and name != "term":
        _add_rule(parser)
    if "terms" in names:
        meaning = "a(0),a(1),...; or a file; or - to read standard input, which is the default"
        parser.add_argument("terms", nargs="*", help=meaning)
        parser.add_argument("--mod", type=_POSITIVE, metavar="P", help="work modulo the prime P")
    else:
        parser.add_argument("--step", type=_NUMBER, metavar="K", help="the step of the range")
    if "at_least" in names:
        parser.add_argument("--at-least", action="store_true", help="the least n with F(n) >= x")
    if "upper" in names:
        parser.add_argument("--upper", action="store_true", help="sum over i <= j <= n")
        parser.add_argument(
            "--no-diagonal", dest="diagonal", action="store_false", help="leave out i = j"
        )

    takes_mod = entry.has_digits and "mod" in names
    if entry.has_digits:
        _add_views(parser, entry, takes_mod=takes_mod)
    _add_output(parser, "plain", "bfile", "csv", "json")
    parser.set_defaults(
        function=function,
        entry=entry,
        keywords=[key for key in LIST_ARGUMENTS + _KEYWORDS if key in names],
        takes_mod=takes_mod,
        **dict.fromkeys(("mod", "step", "leading", "trailing")),
        count_digits=False,
        formula=False,
    )


def _add_text_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE")
    if name == "describe":
        _add_definition(parser)
        parser.add_argument("--format", choices=("plain", "json"), help="by default, plain")
        return
    parser.add_argument("text", metavar="TEXT", help="the statement")
    meaning = "define a sequence, as in 'T(n) = 2*T(n-1) + 1, T(0) = 0'; may be repeated"
    parser.add_argument("--let", action="append", default=[], metavar="DEFINITION", help=meaning)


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


def _grouped(entries: dict[str, Entry]) -> str:
    groups: dict[str, str] = {}
    for name, entry in entries.items():
        groups[entry.group] = groups.get(entry.group, "") + f"    {name:19}{entry.summary}\n"
    return "".join(f"{group}:\n{lines}\n" for group, lines in groups.items())


def whole_parser(only: str | None = None) -> tuple[argparse.ArgumentParser, dict[str, Any]]:
    """Returns the subcommands' parsers too. Giving arguments to `only` one of them saves time."""
    entries = commands.VALUES | commands.OTHERS
    description = "Fibonacci numbers and any linear recurrence, exact and fast, with proofs."
    parser = _Parser(prog="dfib", description=description, epilog=_grouped(entries) + _EPILOG)
    parser.add_argument("--version", action="version", version=f"dfib {dfib.__version__}")
    parser.set_defaults(output=None, format=None)
    _add_threads(parser)
    meaning = "one of those below; dfib COMMAND --help says more"
    group = parser.add_subparsers(dest="command", metavar="COMMAND", help=meaning)
    for name, command in entries.items():
        if only not in (None, name):
            continue
        text = f"{command.summary}\n\n{command.definition}"
        epilog = _VARYING if name in commands.VALUES and command.arguments else ""
        epilog += f"example:\n  dfib {name} {command.example}"
        own = group.add_parser(name, help=command.summary, description=text, epilog=epilog)
        _add_threads(own)
        if name in commands.VALUES:
            _add_value_arguments(own, name, command)
        elif name in ("describe", "prove"):
            _add_text_arguments(own, name)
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
        try:
            options.terms = _reading(_or_file(listed_terms))(" ".join(options.terms) or "-")
        except argparse.ArgumentTypeError as error:
            raise UsageError(f"argument terms: {error}") from None


def _take_notes(options: argparse.Namespace) -> None:
    for name, found in list(vars(options).items()):
        if isinstance(found, _Noted):
            setattr(options, name, found.value)
            options.notes += [f"{name} = {note}" for note in found.notes]


def parse(given: Sequence[str]) -> argparse.Namespace:
    argv = arranged(given, commands.VALUES | commands.OTHERS)
    parser, parsers = whole_parser(argv[0])
    options, extras = parser.parse_known_args(argv)
    if extras:
        _refuse_extras(extras, parsers[options.command])
    options.notes = []
    if options.command in commands.VALUES:
        _settle_values(options)
    _take_notes(options)
    kind = os.path.splitext(options.output or "")[1][1:].lower()
    watched = sys.stderr is not None and sys.stderr.isatty()
    if watched and options.format is None and kind in ("csv", "json") and options.command != "plot":
        options.notes.append(f"{options.output} will get plain lines; add --format {kind}")
    options.format = options.format or "plain"
    return options
