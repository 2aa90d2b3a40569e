"""The subcommands and their options."""

import argparse
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import dfib
from dfib._cli import numbers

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
10**5, 2^64-1 or -1e3. The limit is 10^{numbers.MAX_EXPONENT}.
"""

_TRIBONACCI = "--signature 1,1,1 --initial 0,0,1"
_LISTS = ("seeds", "signature", "initial", "terms")
_SWITCHES = ("upper", "diagonal", "at_least")
_WITHOUT_DIGITS = ("recurrence_period", "fib_index", "zeckendorf", "find_recurrence")

# Each value function: a summary, and its arguments in an example.
_VALUE_COMMANDS = {
    "fib": ("the Fibonacci number F(n)", "1e6"),
    "lucas": ("the Lucas number L(n)", "1e6"),
    "fib_pair": ("F(n) and F(n+1)", "100"),
    "gibonacci": ("G(n), with the Fibonacci recurrence from g0 and g1", "100 3 1"),
    "double_fib": ("the double-recurrence Fibonacci number F(m, n)", "7 4"),
    "double_fib_ab": ("b F(n) F(|m-n|+2) + a F(n-1) F(|m-n|)", "7 4 2 3"),
    "spin": ("the spin function H(m, n)", "2 1 --seeds 2,3,5,7"),
    "hosoya": ("entry n of row m of Hosoya's triangle", "10 0..10"),
    "weighted_sum": ("the sum of i G(i) for i = 1..n", "100 2 1"),
    "fib_convolution": ("the sum of F(j) F(n-j) for j = 0..n", "100 --formula"),
    "triangle_sum": ("the sum of H(i, j) over j <= i <= n", "0..1000 --format bfile"),
    "square_sum": ("the sum of H(i, j) over i, j <= n", "1e100 --count-digits"),
    "rectangle_sum": ("the sum of H(i, j) over i <= m, j <= n", "100 30"),
    "horadam": ("W(n) = p W(n-1) - q W(n-2), from w0 and w1", "100 0 1 1 -2"),
    "lucas_u": ("the Lucas sequence U(n) of p and q", "100 2 -1"),
    "lucas_v": ("the Lucas sequence V(n) of p and q", "100 2 -1"),
    "linear_recurrence": ("term n of any linear recurrence", f"100 {_TRIBONACCI}"),
    "pisano_period": ("the period of F modulo m", "10^9+7"),
    "recurrence_period": ("where a recurrence repeats modulo m", f"1000 {_TRIBONACCI}"),
    "entry_point": ("the least k for which m divides F(k)", "10^9+7"),
    "fib_index": ("the n with F(n) = x", "1e100 --at-least"),
    "zeckendorf": ("the indices of the Fibonacci numbers that sum to x", "100"),
    "find_recurrence": ("the recurrence that yields some terms", "0,1,2,5,12,29"),
}


STANDARD_INPUT = object()


class UsageError(Exception):
    pass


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


def _terms(text: str) -> object:
    return STANDARD_INPUT if text == "-" else numbers.listed(text)


_NUMBER, _POSITIVE, _LIST = map(_reading, (numbers.number, _positive, numbers.listed))


def _add_threads(parser: argparse.ArgumentParser, default: object) -> None:
    parser.add_argument(
        "--threads", type=_POSITIVE, default=default, metavar="K", help="use at most K threads"
    )


def _add_seeds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seeds",
        type=_reading(numbers.seeds),
        default=(0, 1, 1, 1),
        metavar="A,B,C,D",
        help="H(0,0), H(1,0), H(1,1) and H(0,1); by default 0,1,1,1",
    )


def _add_mod(add_argument: Callable[..., object], read: Callable[[str], object]) -> None:
    add_argument("--mod", type=read, metavar="M", help="give the residue modulo M")


def _add_output(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write to FILE")
    parser.add_argument("--format", choices=formats, default="plain", help="by default, plain")
    parser.add_argument("--full", action="store_true", help="show every digit on a terminal")


def _add_views(parser: argparse.ArgumentParser, name: str, *, takes_mod: bool) -> None:
    view = parser.add_mutually_exclusive_group()
    if takes_mod:
        _add_mod(view.add_argument, _reading(_varying_modulus))
    view.add_argument("--leading", type=_POSITIVE, metavar="K", help="give the first K digits")
    view.add_argument("--trailing", type=_POSITIVE, metavar="K", help="give the last K digits")
    view.add_argument("--count-digits", action="store_true", help="give the number of digits")
    if name in dfib.forms.__all__ or name == "fib_pair":
        view.add_argument("--formula", action="store_true", help="give the formula")


def _add_value_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    """Each parameter of the function becomes an argument of the same name."""
    parameters = inspect.signature(getattr(dfib, name)).parameters
    positional = [
        parameter
        for parameter in parameters.values()
        if parameter.kind is not parameter.KEYWORD_ONLY and parameter.name not in _LISTS
    ]
    for parameter in positional:
        settings: dict[str, Any] = {"help": "a number, a range FIRST..LAST, or - to read them"}
        if parameter.default is not parameter.empty:
            settings = {
                "nargs": "?",
                "default": parameter.default,
                "help": "by default %(default)s",
            }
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
        parser.add_argument("terms", type=_reading(_terms), nargs="?", default="-", help=meaning)
    else:
        parser.add_argument("--step", type=_NUMBER, metavar="K", help="the step of the range")
    if "at_least" in parameters:
        parser.add_argument("--at-least", action="store_true", help="the least n with F(n) >= x")
    if "upper" in parameters:
        parser.add_argument("--upper", action="store_true", help="sum over i <= j <= n")
        parser.add_argument(
            "--no-diagonal", dest="diagonal", action="store_false", help="leave out i = j"
        )

    if name not in _WITHOUT_DIGITS:
        _add_views(parser, name, takes_mod="mod" in parameters)
    _add_output(parser, "plain", "bfile", "csv", "json")
    parser.set_defaults(
        function=name,
        positional=[parameter.name for parameter in positional],
        keywords=[key for key in _LISTS + _SWITCHES if key in parameters],
        takes_mod="mod" in parameters,
        mod=None,
        step=None,
        leading=None,
        trailing=None,
        count_digits=False,
        formula=False,
    )


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    """Only a subcommand that is among the words gets its arguments, which takes some imports."""
    description = "Huge Fibonacci, Lucas and double-recurrence numbers, exact and fast."
    parser = _Parser(prog="dfib", description=description, epilog=_EPILOG)
    parser.add_argument("--version", action="version", version=f"dfib {dfib.__version__}")
    _add_threads(parser, None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def add(name: str, summary: str, example: str) -> argparse.ArgumentParser:
        epilog = f"example:\n  dfib {name} {example}"
        command = commands.add_parser(name, help=summary, description=summary, epilog=epilog)
        _add_threads(command, argparse.SUPPRESS)
        return command

    for name, (summary, example) in _VALUE_COMMANDS.items():
        command = add(name.replace("_", "-"), summary, example)
        if name.replace("_", "-") in words:
            _add_value_arguments(command, name)
    table = add("table", "H(i, j) for i <= m across and j <= n upwards", "7 7")
    plot = add("plot", "a heat map of H(i, j): residues, or log size", "300 300 --mod 5 -o f.png")
    for grid in table, plot:
        grid.add_argument("m", type=_NUMBER, help="the last i")
        grid.add_argument("n", type=_NUMBER, help="the last j")
        _add_seeds(grid)
        _add_mod(grid.add_argument, _POSITIVE)
    _add_output(table, "plain", "bfile", "csv", "json")
    table.add_argument(
        "--read-by",
        choices=("rows", "antidiagonals"),
        help="the order of a b-file; by default, rows",
    )
    plot.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf")
    add("info", "the versions, the kernel and the number of threads", "").set_defaults(output=None)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    # argparse takes -1e3 for an option, but not with a space in front.
    words = [
        " " + word if re.match(r"-[0-9.(]", word) and before not in ("-o", "--output") else word
        for before, word in zip(["", *words], words, strict=False)
    ]
    options = _parser(words).parse_args(words)
    if options.command is None:
        raise UsageError("a COMMAND is required; dfib --help lists them")
    options.notes = []
    for name in getattr(options, "positional", ()):
        if isinstance(found := getattr(options, name), numbers.Difference):
            setattr(options, name, found.value)
            options.notes.append(f"{name} = {found.explanation}")
    return options
