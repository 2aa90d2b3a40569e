"""Single numbers as people type them, read exactly."""

import re

from gmpy2 import mpq, mpz

MAX_EXPONENT = 1_000_000  # no number, nor any step on the way to one, may pass 10^this
MAX_BITS = 3_321_929  # of 10^MAX_EXPONENT

_LITERAL = r"([0-9,_' ]*)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]+))?"
_WHOLE_PART = r"|[0-9]+(_[0-9]+)*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(\2[0-9]{3})*"
_SEPARATORS = {",": "a comma", " ": "a space", "'": "an apostrophe"}


class NumberError(Exception):
    """The message says what is wrong with the text."""


def too_large() -> NumberError:
    return NumberError(f"is too large; the limit is 10^{MAX_EXPONENT}")


def bounded(value: mpq) -> mpq:
    for part in value.numerator, value.denominator:
        if part.bit_length() >= MAX_BITS and abs(part) > mpz(10) ** MAX_EXPONENT:
            raise too_large()
    return value


def literal(token: str) -> mpq:
    if token[:2].lower() in ("0x", "0o", "0b"):
        try:
            return bounded(mpq(int(token, 0)))
        except ValueError:
            raise NumberError(f"has a digit that cannot follow {token[:2]}") from None
    if re.fullmatch(r"[0-9]{1,3}(\.[0-9]{3}){2,}", token):
        raise NumberError(
            f"is ambiguous: a point starts a fraction; write {token.replace('.', '')}"
        )
    match = re.fullmatch(_LITERAL, token)
    if match is None or not (match[1] or match[2]):
        raise NumberError("is not a number")
    whole, fraction, exponent = match[1], match[2] or "", match[3]
    if not re.fullmatch(_WHOLE_PART, whole):
        for mark, name in _SEPARATORS.items():
            if mark in whole:
                raise NumberError(f"has {name} that does not separate groups of three digits")
        raise NumberError("has an underscore that is not between digits")
    if fraction == "000" and exponent is None:
        raise NumberError("is ambiguous: write thousands as 1000, 1_000 or 1,000")
    digits = mpz(re.sub("[,_' ]", "", whole) + fraction, 10)
    scale = mpz((exponent or "0").lstrip("+"), 10) - len(fraction)
    if digits == 0:
        return mpq(0)
    if scale > MAX_EXPONENT:
        raise too_large()
    if scale < -MAX_EXPONENT:
        raise NumberError("is not a whole number")
    return bounded(digits * mpq(10) ** scale)
