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
from dfib._functions.streams import from_decimal

MAX_DIGITS = 10**8  # of a plain literal
_LONGEST_LINE = MAX_DIGITS + 1000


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


def _number(place: int, text: str) -> mpz:
    try:
        if not re.fullmatch("[+-]?[0-9]+", text):
            return numbers.number(text)
        digits = text.lstrip("+-")
        if len(digits) > MAX_DIGITS:
            raise numbers.NumberError(f"is too long; the limit is {MAX_DIGITS:,} digits")
    except numbers.NumberError as error:
        raise ValueError(f"line {place}: {numbers.quoted(text)} {error}") from None
    return -from_decimal(digits) if text[0] == "-" else from_decimal(digits)


def one_a_line() -> Iterator[tuple[int, mpz]]:
    """Each with the number of its line."""
    return ((place, _number(place, line)) for place, line in _lines())


def terms() -> list[mpz]:
    """From a b-file, or from numbers between commas, spaces or lines. # starts a comment."""
    rows = [(place, plain(line.partition("#")[0])) for place, line in _lines() if line[0] != "#"]
    fields = [(place, re.findall(r"[^\s,;()\[\]{}]+", line)) for place, line in rows]
    first = rows[0][1] if rows else ""
    if len(rows) < 2 or len(fields[0][1]) != 2 or re.search("[,;]", first):
        return [_number(place, word) for place, words in fields for word in words]
    start = _number(fields[0][0], fields[0][1][0])
    for count, (place, words) in enumerate(fields):
        if len(words) != 2 or _number(place, words[0]) != start + count:
            raise ValueError(
                f"line {place}: a b-file needs the index {start + count} and a term here"
            )
    return [_number(place, words[1]) for place, words in fields]
