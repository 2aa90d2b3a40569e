"""Exact arithmetic within the limit on a number's size, and the formulas that need no more."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, TypeAlias

from gmpy2 import fac, mpq

from dfib._arithmetic.gmp import secure_for_gmp
from dfib._grammar.formula import Add, Divide, Factorial, Multiply, Node, Number, Power
from dfib._grammar.literals import MAX_BITS, NumberError, bounded, too_large

Point: TypeAlias = Mapping[str, mpq]
Function: TypeAlias = Callable[[Point], Any]

_MAX_FACTORIAL = 205_022
_COPIES = 16  # of a result, in the memory that GMP needs to make it


def bits_of(x: mpq) -> int:
    return int(max(x.numerator.bit_length(), x.denominator.bit_length()))


class Arithmetic:
    """Makes functions of formulas. A subclass adds kinds of node, and kinds of value."""

    def plus(self, x: mpq, y: mpq) -> mpq:
        return bounded(x + y)

    def times(self, x: mpq, y: mpq) -> mpq:
        if (bits := bits_of(x) + bits_of(y)) < 4096:
            return x * y
        secure_for_gmp(_COPIES * bits // 8)
        return bounded(x * y)

    def inverse(self, x: mpq) -> mpq:
        if x == 0:
            raise NumberError("divides by zero")
        return 1 / x

    def power(self, base: mpq, exponent: mpq) -> mpq:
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

    def factorial(self, x: mpq) -> mpq:
        if x < 0 or x.denominator != 1:
            raise NumberError("is the factorial of a negative number or a fraction")
        if x > _MAX_FACTORIAL:
            raise too_large()
        secure_for_gmp(_COPIES * 2 * int(x))
        return mpq(fac(int(x)))

    def operation(self, node: Node) -> Callable[..., Any]:
        """What gives the node's value from the values of its parts."""
        match node:
            case Add(_, signs):
                return lambda *terms: reduce(
                    self.plus, [x if sign > 0 else -x for sign, x in zip(signs, terms, strict=True)]
                )
            case Multiply():
                return lambda *factors: reduce(self.times, factors)
            case Divide():
                return lambda top, bottom: self.times(top, self.inverse(bottom))
            case Power():
                return self.power
            case Factorial():
                return self.factorial
        raise node.error("is not a number")

    def function(self, node: Node) -> Function:
        if isinstance(node, Number):
            constant = node.value
            return lambda point: constant
        operation, parts = self.operation(node), [self.function(part) for part in node.parts]

        def value(point: Point) -> Any:
            arguments = [part(point) for part in parts]
            try:
                return operation(*arguments)
            except NumberError as error:
                raise node.error(f"{error}{where(point)}") from None

        return value


def where(point: Point) -> str:
    """For the end of an error. A sum's letter has a number after a #."""
    shown = [f"{name.partition('#')[0]} = {value}" for name, value in point.items()]
    return f" (at {', '.join(shown)})" if shown else ""
