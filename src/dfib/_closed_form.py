"""An integer held as a formula."""

import os
import sys
from collections.abc import Callable
from operator import index
from typing import IO, Any, SupportsIndex, TypeAlias, final

from dfib import _algebra, _system, _views
from dfib._arithmetic.aliases import AnyPath, Expression, Gibonacci
from dfib._arithmetic.arguments import at_least, integer, required_modulus
from dfib._integer import mpz
from dfib._system.errors import FOR_VALUES, advised
from dfib._views.quantities import Quantity, Recurrent, Sum

_Operand: TypeAlias = "ClosedForm | SupportsIndex"

_FOR_DIGITS = "use leading_digits(), trailing_digits() or num_digits()"


def _for_ends(count: int) -> str:
    return "ask for fewer digits" if count > 1000 else ""


@final
class ClosedForm:
    """An exact integer that is never expanded: a formula in F and L, or a recurrence.

    The functions of `dfib.forms` make them. They are immutable and picklable, compare and hash by
    value, and +, -, *, ** and abs give forms again.

    >>> from dfib import forms
    >>> form = forms.double_fib(100, 30)
    >>> print(form)
    (2*L(101) - L(40))/5
    >>> form.value()
    mpz(512639016148890600475)
    >>> forms.lucas(10**100) ** 2 - 5 * forms.fib(10**100) ** 2 == 4
    True
    """

    __slots__ = ("_quantity",)
    _quantity: Quantity

    def __init__(self, *arguments: object) -> None:
        raise TypeError("a ClosedForm is made by a function of dfib.forms")

    def value(self) -> mpz:
        """The exact value."""
        try:
            return self._quantity.value()
        except (MemoryError, OverflowError):
            with advised(FOR_VALUES):
                raise

    def mod(self, M: SupportsIndex) -> mpz:
        """The residue in [0, M), at any index.

        >>> forms.lucas(10**100).mod(1000)
        mpz(127)
        """
        return self._quantity.residue(required_modulus(M))

    def decimal(self) -> str:
        """All the decimal digits, with "-" if the value is negative.

        >>> forms.fib(-20).decimal()
        '-6765'
        """
        with advised(_FOR_DIGITS):
            return self._quantity.decimal()

    def write(self, path_or_file: AnyPath | IO[str] | IO[bytes]) -> None:
        """Writes `decimal()` and a newline, piece by piece, to a path or a text or binary file.

        A regular file at the path is replaced only once the output is complete.
        """
        if isinstance(path_or_file, (str, bytes, os.PathLike)):
            with _system.files.replacing(os.fsdecode(path_or_file)) as file:
                self.write(file)
        elif hasattr(path_or_file, "write"):
            write = _system.files.writer_for(path_or_file)
            with advised(_FOR_DIGITS):
                self._quantity.stream(write)
            write(b"\n")
        else:
            kind = type(path_or_file).__name__
            raise TypeError(f"path_or_file must be a path or a file open for writing, not {kind}")

    def num_digits(self) -> int:
        """The exact number of decimal digits of the absolute value, which is 1 for zero.

        >>> forms.fib(10**15).num_digits()
        208987640249979
        """
        return self._quantity.head(1)[1]

    def leading_digits(self, k: SupportsIndex) -> str:
        """Exactly the first k digits of the absolute value, or all if it has fewer.

        >>> forms.fib(10**9).leading_digits(10)
        '7952317874'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return self._quantity.head(count)[0]

    def trailing_digits(self, k: SupportsIndex) -> str:
        """The last k digits of the absolute value, zeros included, or all if it has fewer.

        >>> forms.fib(750).trailing_digits(5)
        '01000'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return self._quantity.tail(count)

    def __str__(self) -> str:
        return self._quantity.notation("text")

    def __repr__(self) -> str:
        return f"<ClosedForm {self._quantity.notation('brief')}>"

    def _repr_latex_(self) -> str:
        return f"${self._quantity.notation('latex')}$"

    def _sympy_(self) -> Any:
        return self._quantity.symbolic()

    def __int__(self) -> int:
        return int(self.value())

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        """That of the `int`, which is its magnitude modulo a prime, with its sign."""
        prime = sys.hash_info.modulus
        rest = int(self.mod(prime))
        return hash(rest - prime if rest and _views.comparing.sign_of(self._quantity) < 0 else rest)

    def __eq__(self, other: object) -> bool:
        theirs = _quantity_of(other)
        if theirs is None:
            return NotImplemented
        return _views.comparing.are_equal(self._quantity, theirs)

    def _compares(self, other: _Operand, *signs: int) -> bool:
        theirs = _quantity_of(other)
        if theirs is None:
            return NotImplemented  # type: ignore[no-any-return]
        return _views.comparing.compare(self._quantity, theirs) in signs

    def __lt__(self, other: _Operand) -> bool:
        return self._compares(other, -1)

    def __le__(self, other: _Operand) -> bool:
        return self._compares(other, -1, 0)

    def __gt__(self, other: _Operand) -> bool:
        return self._compares(other, 1)

    def __ge__(self, other: _Operand) -> bool:
        return self._compares(other, 1, 0)

    def __add__(self, other: _Operand) -> "ClosedForm":
        return _combined(self, other, _algebra.expressions.total, 1)

    def __sub__(self, other: _Operand) -> "ClosedForm":
        return _combined(self, other, _algebra.expressions.total, -1)

    def __rsub__(self, other: SupportsIndex) -> "ClosedForm":
        return _combined(other, self, _algebra.expressions.total, -1)

    def __mul__(self, other: _Operand) -> "ClosedForm":
        return _combined(self, other, _algebra.expressions.product)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: SupportsIndex) -> "ClosedForm":
        expression, k = _expression_of(self._quantity), integer(exponent, "the exponent")
        return _form(Sum(_algebra.expressions.power(expression, k)))

    def __pos__(self) -> "ClosedForm":
        return self

    def __neg__(self) -> "ClosedForm":
        if isinstance(self._quantity, Sum):
            return self * -1
        n, signature, initial = self._quantity.given
        return member_form(n, signature, tuple(-term for term in initial))

    def __abs__(self) -> "ClosedForm":
        return -self if _views.comparing.sign_of(self._quantity) < 0 else self

    def __mod__(self, modulus: SupportsIndex) -> mpz:
        m = integer(modulus, "the modulus")
        if m == 0:
            raise ZeroDivisionError("the modulus is zero")
        rest = self.mod(abs(m))
        return rest + m if rest and m < 0 else rest

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        if isinstance(self._quantity, Recurrent):
            return member_form, self._quantity.given
        constant, terms, denominator = self._quantity.expression
        return closed_form, (denominator, constant, *terms)


def _form(quantity: Quantity) -> ClosedForm:
    form = object.__new__(ClosedForm)
    object.__setattr__(form, "_quantity", quantity)
    return form


def _quantity_of(operand: Any) -> Quantity | None:
    """None for what is neither a form nor an integer."""
    if isinstance(operand, ClosedForm):
        return operand._quantity
    try:
        number = operand if isinstance(operand, mpz) else index(operand)
    except TypeError:
        return None
    return Sum((integer(number, "the operand"), (), 1))


def _expression_of(quantity: Quantity) -> Expression:
    if isinstance(quantity, Recurrent):
        raise TypeError("the form of a general recurrence has no arithmetic; use value() or mod()")
    return quantity.expression


def _combined(x: object, y: object, operation: Callable[..., Expression], *rest: int) -> ClosedForm:
    first, second = _quantity_of(x), _quantity_of(y)
    if first is None or second is None:
        return NotImplemented  # type: ignore[no-any-return]
    return _form(Sum(operation(_expression_of(first), _expression_of(second), *rest)))


# Stored pickles call these two: their module, names and arguments must never change.


def closed_form(denominator: int, constant: int, *terms: Gibonacci) -> ClosedForm:
    """(constant + the sum of the terms) / denominator."""
    return _form(Sum((constant, terms, denominator)))


def member_form(n: int, signature: tuple[int, ...], initial: tuple[int, ...]) -> ClosedForm:
    return _form(Recurrent((n, signature, initial)))
