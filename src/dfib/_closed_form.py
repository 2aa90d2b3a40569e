"""A quantity held as a formula, and the ways to evaluate it."""

import os
from collections.abc import Callable
from typing import IO, Any, SupportsIndex

from gmpy2 import mpz

from dfib import _algebra, _ladders, _system, _views
from dfib._algebra.terms import merged, seed_bits
from dfib._arithmetic.aliases import AnyPath, Expression, Member, Term
from dfib._arithmetic.arguments import at_least, required_modulus
from dfib._core import evaluate, evaluate_if_small, residue
from dfib._system.errors import FOR_VALUES, advised

_FOR_DIGITS = "use leading_digits(), trailing_digits() or num_digits()"


def _for_ends(count: int) -> str:
    return "ask for fewer digits" if count > 1000 else ""


class ClosedForm:
    """An integer as a formula in F and L, or as a recurrence: unevaluated, immutable, picklable.

    The functions of `dfib.forms` make them. Two are equal if they are the same formula.

    >>> from dfib import forms
    >>> form = forms.double_fib(100, 30)
    >>> print(form)
    (2*L(101) - L(40))/5
    >>> form.value()
    mpz(512639016148890600475)
    """

    __slots__ = ("_expression",)
    _expression: Expression

    def __init__(self, *arguments: object) -> None:
        raise TypeError("a ClosedForm is made by a function of dfib.forms")

    def value(self) -> mpz:
        """The exact value."""
        return self._value()

    def mod(self, M: SupportsIndex) -> mpz:
        """The residue in [0, M), at any index.

        >>> forms.lucas(10**100).mod(1000)
        mpz(127)
        """
        return self._residue(required_modulus(M))

    def decimal(self) -> str:
        """All the decimal digits, with "-" if the value is negative.

        >>> forms.fib(-20).decimal()
        '-6765'
        """
        with advised(_FOR_DIGITS):
            return self._decimal()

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
                self._stream(write)
            write(b"\n")
        else:
            kind = type(path_or_file).__name__
            raise TypeError(f"path_or_file must be a path or a file open for writing, not {kind}")

    def num_digits(self) -> int:
        """The exact number of decimal digits of the absolute value, which is 1 for zero.

        >>> forms.fib(10**15).num_digits()
        208987640249979
        """
        return self._head(1)[1]

    def leading_digits(self, k: SupportsIndex) -> str:
        """Exactly the first k digits of the absolute value, or all if it has fewer.

        >>> forms.fib(10**9).leading_digits(10)
        '7952317874'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return self._head(count)[0]

    def trailing_digits(self, k: SupportsIndex) -> str:
        """The last k digits of the absolute value, zeros included, or all if it has fewer.

        >>> forms.fib(750).trailing_digits(5)
        '01000'
        """
        count = at_least(k, "k", 1)
        with advised(_for_ends(count)):
            return self._tail(count)

    # Each kind of form has its own way to these.

    def _value(self) -> mpz:
        value = evaluate_if_small(self._expression)
        if value is not None:
            return value
        with advised(FOR_VALUES):
            return evaluate(*merged(self._expression))

    def _residue(self, modulus: int) -> mpz:
        return residue(self._expression, modulus)

    def _decimal(self) -> str:
        return _views.digits.decimal(*merged(self._expression))

    def _stream(self, write: Callable[[bytes], object]) -> None:
        _views.digits.stream(*merged(self._expression), write)

    def _head(self, count: int) -> tuple[str, int]:
        return _views.ends.head_and_length(self._expression, count)

    def _tail(self, count: int) -> str:
        return _views.ends.tail(self._expression, count)

    def _is_negative(self) -> bool:
        return _views.ends.is_negative(self._expression)

    def _is_within(self, digits: int) -> bool:
        """Whether the value plainly has no more than about that many digits."""
        constant, terms, _ = self._expression
        sizes = [abs(term[0]) // 5 + seed_bits(term) // 3 for term in terms]
        return max([constant.bit_length() // 3, *sizes]) <= digits

    def _formula(self) -> Expression:
        constant, terms, denominator = merged(self._expression, 4, by_size=False)
        return constant, tuple(terms), denominator

    def __str__(self) -> str:
        return _views.notation.as_text(self._formula())

    def __repr__(self) -> str:
        return f"<ClosedForm {self}>"

    def _repr_latex_(self) -> str:
        return f"${_views.notation.as_latex(self._formula())}$"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ClosedForm):
            return NotImplemented
        return self._formula() == other._formula()

    def __hash__(self) -> int:
        return hash(self._formula())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a ClosedForm is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        constant, terms, denominator = self._expression
        return closed_form, (denominator, constant, *terms)


class _MemberForm(ClosedForm):
    """A member of any recurrent sequence."""

    __slots__ = ("_given", "_member")
    _given: Member
    _member: Member  # normalised

    def _value(self) -> mpz:
        with advised(FOR_VALUES):
            return _ladders.recurrence.member_value(self._member)

    def _residue(self, modulus: int) -> mpz:
        return _ladders.recurrence.member_residue(self._member, modulus)

    def _decimal(self) -> str:
        return _views.digits.member_decimal(self._member)

    def _stream(self, write: Callable[[bytes], object]) -> None:
        _views.digits.member_stream(self._member, write)

    def _head(self, count: int) -> tuple[str, int]:
        return _views.member_ends.head(self._member, count)[1:]

    def _tail(self, count: int) -> str:
        return _views.member_ends.tail(self._member, count)

    def _is_negative(self) -> bool:
        return _views.member_ends.is_negative(self._member)

    def _is_within(self, digits: int) -> bool:
        return _ladders.recurrence.is_within(self._member, digits * 10 // 3)

    def _formula(self) -> Any:
        return self._member

    def __str__(self) -> str:
        return _views.notation.member_notation(self._given, latex=False)

    def _repr_latex_(self) -> str:
        return f"${_views.notation.member_notation(self._given, latex=True)}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return member_form, self._given


def member_form(n: int, signature: tuple[int, ...], initial: tuple[int, ...]) -> ClosedForm:
    """Stored pickles call this function: its module, name and arguments must never change."""
    form = object.__new__(_MemberForm)
    object.__setattr__(form, "_given", (n, signature, initial))
    object.__setattr__(form, "_member", _algebra.members.normalised((n, signature, initial), None))
    return form


def closed_form(denominator: int, constant: int, *terms: Term) -> ClosedForm:
    """(constant + the sum of the terms) / denominator.

    Stored pickles call this function: its module, name and arguments must never change.
    """
    form = object.__new__(ClosedForm)
    object.__setattr__(form, "_expression", (constant, terms, denominator))
    return form
