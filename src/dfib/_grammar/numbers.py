"""Whole numbers and ranges of them: formulas with no names."""

import re
from typing import NamedTuple

from gmpy2 import fac, mpq, mpz

from dfib._arithmetic.gmp import secure_for_gmp
from dfib._grammar.literals import MAX_BITS, NumberError, bounded, too_large
from dfib._grammar.parser import Parser
from dfib._grammar.tree import FormulaError, Node
from dfib._grammar.typography import plain

_MAX_FACTORIAL = 205_022
_COPIES = 16  # of a result, in the memory that GMP needs to make it


class Range(NamedTuple):
    first: mpz
    last: mpz


def bits_of(x: mpq) -> int:
    return int(max(x.numerator.bit_length(), x.denominator.bit_length()))


def power(base: mpq, exponent: mpq) -> mpq:
    if exponent.denominator != 1:
        raise NumberError("has an exponent that is not a whole number")
    if base == 0 and exponent < 0:
        raise NumberError("divides by zero")
    if base in (-1, 0, 1):
        return base ** int(exponent and 2 - exponent % 2)
    if (bits_of(base) - 1) * abs(exponent) > MAX_BITS:
        raise too_large()
    secure_for_gmp(_COPIES * bits_of(base) * int(abs(exponent)) // 8)
    return bounded(base ** int(exponent))


def factorial(x: mpq) -> mpq:
    if x < 0 or x.denominator != 1:
        raise NumberError("is the factorial of a negative number or a fraction")
    if x > _MAX_FACTORIAL:
        raise too_large()
    secure_for_gmp(_COPIES * 2 * int(x))
    return mpq(fac(int(x)))


def product(x: mpq, y: mpq) -> mpq:
    if (bits := bits_of(x) + bits_of(y)) < 4096:
        return x * y
    secure_for_gmp(_COPIES * bits // 8)
    return bounded(x * y)


def quotient(x: mpq, y: mpq) -> mpq:
    if y == 0:
        raise NumberError("divides by zero")
    return product(x, 1 / y)


def _value(node: Node) -> mpq:
    if node.kind == "number":
        return node.value
    values = map(_value, node.children)
    if node.kind == "add":
        total = mpq(0)
        for sign, value in zip(node.value, values, strict=True):
            total = bounded(total + sign * value)
        return total
    if node.kind == "multiply":
        total = mpq(1)
        for value in values:
            total = product(total, value)
        return total
    if node.kind == "call":
        return factorial(*values)
    return (power if node.kind == "power" else quotient)(*values)


def _is_short_and_plain(text: str) -> bool:
    """As most arguments are, which then need no pattern to be compiled."""
    return text.isascii() and text.isdecimal() and len(text) < 100


def number(text: str) -> mpz:
    if _is_short_and_plain(text):
        return mpz(text, 10)
    try:
        value = _value(Parser(text).formula())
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
