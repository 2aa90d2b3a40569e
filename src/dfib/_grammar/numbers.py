"""Whole numbers and ranges of them: formulas with no names."""

import re
from typing import NamedTuple

from gmpy2 import mpz

from dfib._grammar.arithmetic import Arithmetic
from dfib._grammar.formula import FormulaError
from dfib._grammar.lexer import NUMBERS, plain
from dfib._grammar.literals import NumberError
from dfib._grammar.parser import Parser


class Range(NamedTuple):
    first: mpz
    last: mpz


def _is_short_and_plain(text: str) -> bool:
    """As most arguments are, which then need no pattern to be compiled."""
    return text.isascii() and text.isdecimal() and len(text) < 100


def number(text: str) -> mpz:
    if _is_short_and_plain(text):
        return mpz(text, 10)
    try:
        value = Arithmetic().function(Parser(text, dialect=NUMBERS).formula())({})
    except FormulaError as error:
        if error.text == ":":
            cause = "is ambiguous: a colon may or may not include the end; FIRST..LAST does"
        elif "unexpected" in error.cause:
            cause = f"is not a number: {error.text[:20]!r} is unexpected"
        else:
            cause = error.cause if error.text else "is not a number: it ends too soon"
        raise NumberError(cause) from None
    if value.denominator != 1:
        raise NumberError("is not a whole number")
    return value.numerator


def number_or_range(text: str) -> mpz | Range:
    """A number, or an inclusive range FIRST..LAST."""
    text = plain(text)
    if ".." not in text:
        return number(text)
    if "..." in text or text.count("..") > 1:
        raise NumberError("is not a range: write FIRST..LAST")
    return Range(*map(number, text.split("..")))


def note_on(text: str, value: mpz) -> str:
    """For a valid number that was likely meant as something else; otherwise empty."""
    if _is_short_and_plain(text):
        return ""
    text = plain(text)
    shown = value if value.bit_length() < 100 else "a long number"
    if re.fullmatch(r"\([0-9,.]+\)", text):
        return f"{text} was read as {shown}; a negative number is written with a minus sign"
    if re.fullmatch(r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}|[0-9]{1,2}([-/])[0-9]{1,2}\1[0-9]{4}", text):
        return f"{text} looks like a date, but was read as arithmetic, which gives {shown}"
    if re.fullmatch(r"-?[0-9]\.[0-9]+E\+[0-9]+", text):
        return f"{text} was read as exactly {shown}; a spreadsheet may have rounded it"
    if value < 0 and (match := re.fullmatch(r"([0-9][\w,.']*) ?- ?([0-9][\w,.']*)", text)):
        first, last = match.groups()
        cause = f"was read as a subtraction, which gives {shown}; a range is {first}..{last}"
        return f"{first}-{last} {cause}"
    return ""
