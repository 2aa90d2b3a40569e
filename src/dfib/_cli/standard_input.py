"""Numbers from standard input, as they come."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from typing import cast

from gmpy2 import mpz

from dfib._cli import numbers
from dfib._cli.typography import plain
from dfib._functions.cli_support import from_decimal

MAX_DIGITS = 10**8  # of a plain literal
_LONGEST_LINE = MAX_DIGITS + 1000

_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")  # and not a spreadsheet's #DIV/0!
_QUOTED = re.compile(r'"[^"]*"')
_TERM = re.compile(rf"{_QUOTED.pattern}|(?:[^\s,;()\[\]^]+|\^\([^()]*\)|\^)+")


def _lines() -> Iterator[tuple[int, str]]:
    """Those that are not blank, stripped, with their numbers."""
    if sys.stdin is None:
        raise ValueError("standard input is closed")
    source = cast(io.BufferedReader, sys.stdin.buffer)
    wide = source.peek(1)[:1] in (codecs.BOM_UTF16_LE[:1], codecs.BOM_UTF16_BE[:1])
    text = io.TextIOWrapper(source, "utf-16" if wide else "utf-8", errors="replace")
    for place, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise ValueError(f"line {place} is too long; the limit is {MAX_DIGITS:,} digits")
        if stripped := line.strip().lstrip("\N{ZERO WIDTH NO-BREAK SPACE}").lstrip():
            yield place, stripped


def _bad_line(place: int, text: str, error: numbers.NumberError) -> ValueError:
    return ValueError(f"line {place}: {numbers.quoted(text)} {error}")


def _number(place: int, text: str) -> mpz:
    if text[0] == '"' and _QUOTED.fullmatch(text):  # as a spreadsheet writes "1,000"
        text = text[1:-1]
    try:
        if not re.fullmatch("[+-]?[0-9]+", text):
            return numbers.number(text)
        digits = text.lstrip("+-")
        if len(digits) > MAX_DIGITS:
            raise numbers.NumberError(f"is too long; the limit is {MAX_DIGITS:,} digits")
    except numbers.NumberError as error:
        raise _bad_line(place, text, error) from None
    return -from_decimal(digits) if text[0] == "-" else from_decimal(digits)


def one_a_line() -> Iterator[tuple[int, mpz]]:
    """Each with the number of its line."""
    return ((place, _number(place, line)) for place, line in _lines())


def _fields(place: int, line: str) -> list[str]:
    unquoted = _QUOTED.sub("1", line).rstrip(",; ")
    separator = ";" if ";" in unquoted else ","
    try:
        if separator in unquoted:
            numbers.check_places(unquoted.split(separator), separator)
    except numbers.NumberError as error:
        raise _bad_line(place, line, error) from None
    return _TERM.findall(line)


def terms() -> list[mpz]:
    """From a b-file, or from numbers between commas, spaces or lines. # starts a comment."""
    rows = [(place, text) for place, line in _lines() if (text := plain(_COMMENT.sub("", line)))]
    fields = [(place, _fields(place, line)) for place, line in rows]
    first = rows[0][1] if rows else ""
    if len(rows) < 2 or len(fields[0][1]) != 2 or re.search("[,;]", first):
        return [_number(place, cell) for place, cells in fields for cell in cells]
    start = _number(fields[0][0], fields[0][1][0])
    for count, (place, cells) in enumerate(fields):
        if len(cells) != 2 or _number(place, cells[0]) != start + count:
            raise ValueError(
                f"line {place}: a b-file needs the index {start + count} and a term here"
            )
    return [_number(place, cells[1]) for place, cells in fields]
