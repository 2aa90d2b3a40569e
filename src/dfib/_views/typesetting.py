"""Sums, multiples and powers as text. Each part is text already, and starts with its own sign."""

from collections.abc import Iterable, Sequence


def signed_sum(summands: Iterable[str]) -> str:
    """A negative summand is subtracted. An empty sum is 0."""
    first, *rest = list(summands) or ["0"]
    return first + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in rest)


def bracketed(summands: Sequence[str]) -> str:
    """The sum has brackets if it has more than one summand."""
    return f"({signed_sum(summands)})" if len(summands) > 1 else signed_sum(summands)


def multiple(coefficient: str, symbol: str, times: str = "*") -> str:
    """An empty symbol stands for 1. Before any other, a coefficient of 1 leaves only its sign."""
    if not symbol:
        return coefficient
    if coefficient in ("1", "-1"):
        return coefficient.removesuffix("1") + symbol
    return coefficient + times + symbol


def operand(text: str) -> str:
    """A base or an exponent has brackets if it is negative or zero."""
    return f"({text})" if text[0] in "-0" else text


def power(base: str, exponent: str, pattern: str = "{}^{}") -> str:
    """The exponent is written as it is given, since a pattern may enclose it."""
    return pattern.format(operand(base), exponent)
