"""An integer held as a formula."""

import operator
import os
import sys
from collections.abc import Callable
from numbers import Real
from typing import IO, TYPE_CHECKING, Any, SupportsFloat, SupportsIndex, TypeAlias, final

from dfib._algebra.records import Expression, Gibonacci, Holder, Term
from dfib._arithmetic.aliases import AnyPath
from dfib._arithmetic.arguments import at_least, integer, required_modulus
from dfib._integer import Integer
from dfib._system.errors import FOR_VALUES, advised
from dfib._system.lazy import LazyModule
from dfib._views import values

if TYPE_CHECKING:
    from dfib._algebra import expressions, terms
    from dfib._system import files
    from dfib._views import comparing, digits, ends, notation, symbolic
else:
    expressions = LazyModule("dfib._algebra.expressions", globals())
    terms = LazyModule("dfib._algebra.terms", globals())
    files = LazyModule("dfib._system.files", globals())
    comparing = LazyModule("dfib._views.comparing", globals())
    digits = LazyModule("dfib._views.digits", globals())
    ends = LazyModule("dfib._views.ends", globals())
    notation = LazyModule("dfib._views.notation", globals())
    symbolic = LazyModule("dfib._views.symbolic", globals())

_Operand: TypeAlias = "ClosedForm | SupportsIndex"
_Comparable: TypeAlias = "ClosedForm | SupportsIndex | SupportsFloat"

_FOR_DIGITS = "use leading_digits(), trailing_digits() or num_digits()"


def _for_ends(count: int) -> str:
    return "ask for fewer digits" if count > 1000 else ""


@final
class ClosedForm(Holder):
    """An exact integer that is never expanded: a sum of terms of recurrences.

    The functions of `dfib.forms` make them. They are immutable and picklable, compare and hash by
    value, and +, -, *, //, ** and abs give forms again.

    >>> from dfib import forms
    >>> form = forms.double_fib(100, 30)
    >>> print(form)
    (2*L(101) - L(40))/5
    >>> form.value()
    mpz(512639016148890600475)
    >>> forms.lucas(10**100) ** 2 - 5 * forms.fib(10**100) ** 2 == 4
    True
    """

    __slots__ = ()

    def __init__(self, *arguments: object) -> None:
        raise TypeError("a ClosedForm is made by a function of dfib.forms")

    def value(self) -> Integer:
        """The exact value."""
        try:
            return values.value(self._expression)
        except (MemoryError, OverflowError):
            with advised(FOR_VALUES):
                raise

    def mod(self, M: SupportsIndex) -> Integer:
        """The residue in [0, M), at any index.

        >>> forms.lucas(10**100).mod(1000)
        mpz(127)
        """
        return values.residue(self._expression, required_modulus(M))

    def decimal(self) -> str:
        """All the decimal digits, with "-" if the value is negative.

        >>> forms.fib(-20).decimal()
        '-6765'
        """
        try:
            return digits.decimal(self._expression)
        except (MemoryError, OverflowError):
            with advised(_FOR_DIGITS):
                raise

    def write(self, path_or_file: AnyPath | IO[str] | IO[bytes]) -> None:
        """Writes `decimal()` and a newline, piece by piece, to a path or a text or binary file.

        A regular file at the path is replaced only once the output is complete.
        """
        if isinstance(path_or_file, (str, bytes, os.PathLike)):
            with files.replacing(os.fsdecode(path_or_file)) as file:
                self.write(file)
        elif hasattr(path_or_file, "write"):
            write = files.writer_for(path_or_file)
            with advised(_FOR_DIGITS):
                digits.stream(self._expression, write)
            write(b"\n")
        else:
            kind = type(path_or_file).__name__
            raise TypeError(f"path_or_file must be a path or a file open for writing, not {kind}")

    def num_digits(self) -> int:
        """The exact number of decimal digits of the absolute value, which is 1 for zero.

        >>> forms.fib(10**15).num_digits()
        208987640249979
        """
        return ends.head(self._expression, 1).length

    def leading_digits(self, k: SupportsIndex) -> str:
        """Exactly the first k digits of the absolute value, or all if it has fewer.

        >>> forms.fib(10**9).leading_digits(10)
        '7952317874'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return ends.head(self._expression, count).digits

    def trailing_digits(self, k: SupportsIndex) -> str:
        """The last k digits of the absolute value, zeros included, or all if it has fewer.

        >>> forms.fib(750).trailing_digits(5)
        '01000'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return ends.tail(self._expression, count)

    def _notation(self, style: str) -> str:
        if self._given is not None:
            return notation.of_term(*self._given, style)
        return notation.of_expression(expressions.as_printed(self._expression), style)

    def __str__(self) -> str:
        return self._notation("text")

    def __repr__(self) -> str:
        return f"<ClosedForm {self._notation('brief')}>"

    def _repr_latex_(self) -> str:
        return f"${self._notation('latex')}$"

    def _sympy_(self) -> Any:
        return symbolic.of_expression(expressions.as_printed(self._expression))

    def __int__(self) -> int:
        return int(self.value())

    def __bool__(self) -> bool:
        return self != 0

    def __hash__(self) -> int:
        """That of the `int`, which is its magnitude modulo a prime, with its sign."""
        prime = sys.hash_info.modulus
        rest = int(self.mod(prime))
        return hash(rest - prime if rest and self < 0 else rest)

    def _relates(self, relation: Callable[[Any, Any], Any], other: object) -> bool:
        if (expression := _expression_of(other)) is not None:
            real = comparing.Real(expression, False)
        elif isinstance(other, Real) or hasattr(type(other), "as_integer_ratio"):
            if (finite := comparing.as_real(other)) is None:
                return bool(relation(0, other))  # every integer stands alike to it
            real = finite
        else:
            return NotImplemented  # type: ignore[no-any-return]
        if relation is operator.eq:
            return comparing.are_equal(self._expression, real)
        return bool(relation(comparing.compare(self._expression, real), 0))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, complex):
            return other.imag == 0 and self == other.real
        return self._relates(operator.eq, other)

    def __lt__(self, other: _Comparable) -> bool:
        return self._relates(operator.lt, other)

    def __le__(self, other: _Comparable) -> bool:
        return self._relates(operator.le, other)

    def __gt__(self, other: _Comparable) -> bool:
        return self._relates(operator.gt, other)

    def __ge__(self, other: _Comparable) -> bool:
        return self._relates(operator.ge, other)

    def __add__(self, other: _Operand) -> "ClosedForm":
        return _applied(expressions.total, self, other)

    def __sub__(self, other: _Operand) -> "ClosedForm":
        return _applied(expressions.difference, self, other)

    def __rsub__(self, other: SupportsIndex) -> "ClosedForm":
        return _applied(expressions.difference, other, self)

    def __mul__(self, other: _Operand) -> "ClosedForm":
        return _applied(expressions.product, self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: SupportsIndex) -> "ClosedForm":
        k = integer(exponent, "the exponent")
        return form_of(expressions.power(self._expression, k))

    def __pos__(self) -> "ClosedForm":
        return self

    def __neg__(self) -> "ClosedForm":
        if self._given is None:
            return self * -1
        term, offset = self._given
        return form_of_term(terms.scaled_term(-1, term), offset)

    def __abs__(self) -> "ClosedForm":
        return -self if self < 0 else self

    def __mod__(self, modulus: SupportsIndex) -> Integer:
        m = integer(modulus, "the modulus")
        if m == 0:
            raise ZeroDivisionError("the modulus is zero")
        rest = self.mod(abs(m))
        return rest + m if rest and m < 0 else rest

    def __divmod__(self, divisor: SupportsIndex) -> tuple["ClosedForm", Integer]:
        k = integer(divisor, "the divisor")
        if k == 0:
            raise ZeroDivisionError("the divisor is zero")
        rest = self % k
        return form_of(expressions.exact_quotient((self - rest)._expression, k)), rest

    def __floordiv__(self, divisor: SupportsIndex) -> "ClosedForm":
        return divmod(self, divisor)[0]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        if self._given is not None:
            term, offset = self._given
            stored = term.index, term.signature, term.initial
            return member_form, (*stored, offset) if offset else stored
        x = self._expression
        gibonaccis = tuple((g.index, g.g0, g.g1) for g in x.gibonaccis)
        if not x.terms:
            return closed_form, (x.denominator, x.constant, *gibonaccis)
        others = tuple((term.index, term.signature, term.initial) for term in x.terms)
        return general_form, (x.denominator, x.constant, gibonaccis, others)


form_of = ClosedForm._holding


def form_of_term(term: Term, offset: int = 0) -> ClosedForm:
    from_zero = terms.counted_from(offset, term, None) if offset else term
    return form_of(terms.expression_of_terms(0, [from_zero]), (term, offset))


def _expression_of(operand: Any) -> Expression | None:
    """None for what is neither a form nor an integer."""
    if isinstance(operand, ClosedForm):
        return operand._expression
    try:
        return Expression(integer(operand, "the operand"))
    except TypeError:
        return None


def _applied(
    operation: Callable[[Expression, Expression], Expression], x: object, y: object
) -> ClosedForm:
    first, second = _expression_of(x), _expression_of(y)
    if first is None or second is None:
        return NotImplemented  # type: ignore[no-any-return]
    return form_of(operation(first, second))


# Stored pickles call these three: their module, names and arguments must never change.

_StoredGibonacci: TypeAlias = tuple[int, int, int]
_StoredTerm: TypeAlias = tuple[int, tuple[int, ...], tuple[int, ...]]


def closed_form(denominator: int, constant: int, *gibonaccis: _StoredGibonacci) -> ClosedForm:
    return general_form(denominator, constant, gibonaccis, ())


def member_form(
    n: int, signature: tuple[int, ...], initial: tuple[int, ...], offset: int = 0
) -> ClosedForm:
    return form_of_term(Term(n, signature, initial), offset)


def general_form(
    denominator: int,
    constant: int,
    gibonaccis: tuple[_StoredGibonacci, ...],
    terms: tuple[_StoredTerm, ...],
) -> ClosedForm:
    records = tuple(Gibonacci(*g) for g in gibonaccis), tuple(Term(*term) for term in terms)
    return form_of(Expression(constant, *records, denominator))
