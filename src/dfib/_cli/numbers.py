"""Integers as people type them, read exactly.

sum     = product {("+" | "-") product}
product = signed {"*" signed}
signed  = ("+" | "-") signed | atom ["!"] [("^" | "**") signed]
atom    = literal | "(" sum ")"
"""

import re
from itertools import accumulate
from typing import NamedTuple

from gmpy2 import fac, mpz

from dfib._cli.typography import plain

MAX_EXPONENT = 1_000_000  # no number, nor any step on the way to one, may pass 10^this
_MAX_BITS = 3_321_929  # of 10^MAX_EXPONENT
_MAX_FACTORIAL = 205_022

_TOKEN = re.compile(
    r"0[xXoObB][0-9a-fA-F_]+|[0-9.](?:[0-9.,_']| +(?=[0-9]))*(?:[eE][+-]?[0-9]+)?|\*\*|\S"
)
_LITERAL = re.compile(r"([0-9,_' ]*)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]+))?")
_WHOLE_PART = re.compile(r"|[0-9]+(_[0-9]+)*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(\2[0-9]{3})*")
_SEPARATORS = {",": "a comma", " ": "a space", "'": "an apostrophe"}


class Range(NamedTuple):
    first: mpz
    last: mpz


class Difference(NamedTuple):
    """A subtraction such as 1-10, which was more likely meant as a range."""

    value: mpz
    explanation: str


class NumberError(Exception):
    """The message says what is wrong with the text."""


def quoted(text: str) -> str:
    return repr(text.strip() if len(text) <= 40 else text[:37].strip() + "...")


def _too_large() -> NumberError:
    return NumberError(f"is too large; the limit is 10^{MAX_EXPONENT}")


def _bounded(value: mpz) -> mpz:
    if value.bit_length() >= _MAX_BITS and abs(value) > mpz(10) ** MAX_EXPONENT:
        raise _too_large()
    return value


def _power(base: mpz, exponent: mpz) -> mpz:
    if abs(base) == 1 or (base == 0 and exponent >= 0):
        return base ** (exponent and 2 - exponent % 2)
    if exponent < 0:
        raise NumberError("is not a whole number: it has a negative power")
    if (base.bit_length() - 1) * exponent > _MAX_BITS:
        raise _too_large()
    return _bounded(base**exponent)


def _literal(token: str) -> mpz:
    if token[:2].lower() in ("0x", "0o", "0b"):
        try:
            return _bounded(mpz(int(token, 0)))
        except ValueError:
            raise NumberError(f"has a digit that cannot follow {token[:2]}") from None
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3}){2,}", token):
        raise NumberError(
            f"is ambiguous: a point starts a fraction; write {token.replace('.', '')}"
        )
    match = _LITERAL.fullmatch(token)
    if match is None or not (match[1] or match[2]):
        raise NumberError("is not a number")
    whole, fraction, exponent = match[1], match[2] or "", match[3]
    if not _WHOLE_PART.fullmatch(whole):
        for mark, name in _SEPARATORS.items():
            if mark in whole:
                raise NumberError(f"has {name} that does not separate groups of three digits")
        raise NumberError("has an underscore that is not between digits")
    if fraction == "000" and exponent is None:
        raise NumberError("is ambiguous: write thousands as 1000, 1_000 or 1,000")
    digits = mpz(re.sub("[,_' ]", "", whole) + fraction, 10)
    scale = mpz((exponent or "0").lstrip("+"), 10) - len(fraction)
    if digits == 0:
        return digits
    if scale >= 0:
        return _bounded(digits * _power(mpz(10), scale))
    if -scale > len(token) or digits % 10**-scale:
        raise NumberError("is not a whole number")
    return _bounded(digits // 10**-scale)


def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(plain(text))


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)[::-1]

    def whole(self) -> mpz:
        value = self._sum()
        if self._tokens:
            raise self._unexpected()
        return value

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in choices else None

    def _unexpected(self) -> NumberError:
        if not self._tokens:
            return NumberError("is not a number: it ends too soon")
        if self._tokens[-1] == ":":
            return NumberError(
                "is ambiguous: a colon may or may not include the end; FIRST..LAST does"
            )
        return NumberError(f"is not a number: {self._tokens[-1][:20]!r} is unexpected")

    def _sum(self) -> mpz:
        value = self._product()
        while sign := self._take("+", "-"):
            value = _bounded(value + (1 if sign == "+" else -1) * self._product())
        return value

    def _product(self) -> mpz:
        value = self._signed()
        while self._take("*"):
            value = _bounded(value * self._signed())
        return value

    def _signed(self) -> mpz:
        if sign := self._take("+", "-"):
            return self._signed() if sign == "+" else -self._signed()
        base = self._atom()
        if self._take("!"):
            if self._take("!"):
                raise NumberError("is ambiguous: for a factorial of a factorial, write (n!)!")
            if base < 0:
                raise NumberError("is the factorial of a negative number")
            if base > _MAX_FACTORIAL:
                raise _too_large()
            base = fac(base)
        return _power(base, self._signed()) if self._take("^", "**") else base

    def _atom(self) -> mpz:
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                raise self._unexpected()
            return value
        if self._tokens and self._tokens[-1][0] in "0123456789.":
            return _literal(self._tokens.pop())
        raise self._unexpected()


def number(text: str) -> mpz:
    try:
        return _Parser(text).whole()
    except RecursionError:
        raise NumberError("is nested too deeply") from None


def number_or_range(text: str) -> mpz | Range | Difference:
    """A number, or an inclusive range FIRST..LAST."""
    text = plain(text)
    if ".." not in text:
        value, tokens = number(text), _tokens(text)
        if value < 0 and len(tokens) == 3 and tokens[1] == "-" and tokens[0] not in "+-":
            first, _, last = tokens
            shown = value if value.bit_length() < 100 else "a negative number"
            words = f"was read as a subtraction, which gives {shown}; a range is {first}..{last}"
            return Difference(value, f"{first}-{last} {words}")
        return value
    if "..." in text or text.count("..") > 1:
        raise NumberError("is not a range: write FIRST..LAST")
    first, last = map(number, text.split(".."))
    return Range(first, last)


def _unbracketed(text: str) -> str:
    """Without a pair of brackets that encloses all the rest."""
    if text[:1] + text[-1:] not in ("()", "[]"):
        return text
    depths = accumulate((mark in "([") - (mark in ")]") for mark in text[:-1])
    return text[1:-1].strip() if all(depths) else text


def check_places(parts: list[str], separator: str | None) -> None:
    """Refuses a list whose numbers would not land in the places that its writer meant."""
    if not all(map(str.strip, parts)):
        raise NumberError("has an empty place in its list")
    if separator != ";" and any(re.match(r"0[0-9]{2}\b", part) for part in parts):
        raise NumberError("is ambiguous: to mark thousands in a list, write 1_000")


def listed(text: str) -> tuple[mpz, ...]:
    """Numbers between semicolons, or else between commas, or else between spaces."""
    text = _unbracketed(plain(text))
    separator = ";" if ";" in text else "," if "," in text else None
    parts = text.removesuffix(separator or " ").split(separator)
    check_places(parts, separator)
    return tuple(map(number, parts))


def seeds(text: str) -> tuple[mpz, ...]:
    try:
        found = listed(text)
    except NumberError as error:
        raise NumberError(f"must be four numbers a,b,c,d, but {error}") from None
    if len(found) != 4:
        raise NumberError(f"must be four numbers a,b,c,d, not {len(found)}")
    return found
