"""An integer sequence with a linear recurrence, as one object."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import add, index, mul
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex, TypeAlias, final, overload
from warnings import warn

from dfib import forms
from dfib._algebra.records import LinearRecurrence
from dfib._arithmetic.aliases import Integers, Modulus
from dfib._arithmetic.arguments import at_least, integer, recurrence_of
from dfib._arithmetic.flint_access import using_flint
from dfib._arithmetic.gmp import require_memory, secure_for_gmp
from dfib._closed_form import ClosedForm
from dfib._functions.periods import recurrence_period
from dfib._functions.recurrences import term_at
from dfib._functions.stretches import count_of
from dfib._integer import Integer, mpz
from dfib._results import Period
from dfib._runs.sequences import GivenRecurrence, sequence
from dfib._system.errors import advised
from dfib._system.lazy import LazyModule

if TYPE_CHECKING:
    from dfib._algebra import cfinite, rationals, work
    from dfib._formulas import analysis, definitions, writing
    from dfib._views import symbolic
else:
    cfinite = LazyModule("dfib._algebra.cfinite", globals())
    rationals = LazyModule("dfib._algebra.rationals", globals())
    work = LazyModule("dfib._algebra.work", globals())
    definitions = LazyModule("dfib._formulas.definitions", globals())
    analysis = LazyModule("dfib._formulas.analysis", globals())
    writing = LazyModule("dfib._formulas.writing", globals())
    symbolic = LazyModule("dfib._views.symbolic", globals())

_Operand: TypeAlias = "CFiniteSequence | SupportsIndex"

_ENDLESS = 10**30  # more terms than any loop will take
_TERM_BYTES = 100
_PRODUCT_COPIES = 32  # FLINT's memory for a product of polynomials, as a multiple of a factor


@contextmanager
def _working() -> Iterator[None]:
    with using_flint(), work.limited():
        yield


@contextmanager
def reading(text: object, name: str) -> Iterator[None]:
    """Around the work on a user's text."""
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a str, not {type(text).__name__}")
    try:
        with _working():
            yield
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply") from None


@final
class CFiniteSequence(GivenRecurrence):
    """a(n) = signature[0] a(n-1) + signature[1] a(n-2) + ..., after `initial`, from a(offset).

    It is immutable, hashable and picklable. +, -, * and ** work term by term, also with integers.

    >>> pell = CFiniteSequence((2, 1), (0, 1))
    >>> pell(10), pell[1:4]
    (mpz(2378), [mpz(1), mpz(2), mpz(5)])
    >>> print(pell**2)
    a(n) = 5*a(n-1) + 5*a(n-2) - a(n-3), with a(0) = 0, a(1) = 1, a(2) = 4
    """

    __slots__ = ()

    def __new__(
        cls, signature: Integers, initial: Integers, *, offset: SupportsIndex = 0
    ) -> "CFiniteSequence":
        lists, first = recurrence_of(signature, initial), int(integer(offset, "offset"))
        with using_flint():
            return _sequence_of(cfinite.CFinite.of_recurrence(*lists), first)

    @staticmethod
    def parse(text: str, *, offset: SupportsIndex | None = None) -> "CFiniteSequence":
        """From a rule, a generating function, a formula, or Mathematica's LinearRecurrence.

        >>> CFiniteSequence.parse("Sum_{k=1..n} F(k)^3")(10**18, mod=1000)
        mpz(625)
        """
        first = None if offset is None else int(integer(offset, "offset"))
        with reading(text, "text"):
            found = definitions.definition_of(text, first, {})
            sequence = _sequence_of(found.named.sequence, found.named.offset)
        if found.note:
            warn(found.note, stacklevel=2)
        return sequence

    @property
    def signature(self) -> tuple[int, ...]:
        """That of the shortest rule."""
        return self._recurrence.signature

    @property
    def initial(self) -> tuple[int, ...]:
        """The fewest terms, from the offset, after which that rule holds."""
        return self._recurrence.initial

    @property
    def offset(self) -> int:
        """The first index."""
        return int(self._recurrence.offset)

    def __call__(self, n: SupportsIndex, *, mod: Modulus = None) -> Integer:
        """Term n, as `linear_recurrence` gives it."""
        return term_at(self._recurrence, n, mod=mod)

    def form(self, n: SupportsIndex) -> ClosedForm:
        """Term n, unevaluated.

        >>> CFiniteSequence.parse("2^n - 1").form(10**30).leading_digits(5)
        '31119'
        """
        return forms.linear_recurrence(n, self.signature, self.initial, offset=self.offset)

    def period(self, m: SupportsIndex) -> Period:
        """Where it starts to repeat modulo m, and how often, as `recurrence_period` gives them."""
        return recurrence_period(m, self.signature, self.initial, offset=self.offset)

    @overload
    def __getitem__(self, place: SupportsIndex) -> Integer: ...
    @overload
    def __getitem__(self, place: slice) -> list[Integer]: ...
    def __getitem__(self, place: SupportsIndex | slice) -> Integer | list[Integer]:
        """Indices are the sequence's own, so a negative one does not count from an end."""
        if not isinstance(place, slice):
            return self(place)
        step = 1 if place.step is None else integer(place.step, "the step")
        start, stop = place.start, place.stop
        if (stop if step > 0 else start) is None:
            raise ValueError("a slice of a sequence needs its upper end, since it has no last term")
        start = self.offset if start is None else integer(start, "the start")
        span = range(start, self.offset - 1 if stop is None else integer(stop, "the end"), step)
        with advised("use dfib.sequence, which holds only a few terms"):
            require_memory(min(count_of(span), _ENDLESS) * _TERM_BYTES)
        if span:
            self(span[-1])  # to refuse at once what cannot fit
        return [term for term in sequence(self, span)]  # noqa: C416  (list() would ignore Ctrl-C)

    def __iter__(self) -> Iterator[Integer]:
        return sequence(self, range(self.offset, self.offset + _ENDLESS))

    def __contains__(self, value: object) -> NoReturn:
        raise TypeError("a sequence has no end to search to; search a slice of it")

    def _sympy_(self) -> NoReturn:
        """SymPy would otherwise try to list the terms."""
        raise symbolic.sympy.SympifyError(f"{self!r}; give SymPy a term, a slice or a form")

    def _cfinite(self) -> "cfinite.CFinite":
        """Returns the fraction A / P, inside `using_flint`.

        The recurrence is the shortest, so the fraction needs no gcd. It passed the limits on size
        when the sequence was made, so they are not applied again.
        """
        signature, initial = self.signature, self.initial
        longest = max(map(mpz.bit_length, signature + initial), default=0)
        secure_for_gmp(_PRODUCT_COPIES * len(initial) * (longest + 64) // 8)
        polynomial = rationals.polynomial
        characteristic = -polynomial([*reversed(signature), -1])
        numerator = (characteristic * polynomial(reversed(initial))).right_shift(len(signature))
        denominator = characteristic.left_shift(len(initial) - len(signature))
        return cfinite.CFinite(numerator, denominator)

    def _from(self, first: int) -> "cfinite.CFinite":
        return self._cfinite().subsequence(1, first - self.offset)

    def _with(
        self, other: Any, operation: "Callable[[cfinite.CFinite, cfinite.CFinite], cfinite.CFinite]"
    ) -> "CFiniteSequence":
        if not isinstance(other, CFiniteSequence):
            try:
                other = CFiniteSequence((1,), (index(other),), offset=self.offset)
            except TypeError:
                return NotImplemented  # type: ignore[no-any-return]
        first = max(self.offset, other.offset)
        with _working():
            return _sequence_of(operation(self._from(first), other._from(first)), first)

    def __add__(self, other: _Operand) -> "CFiniteSequence":
        return self._with(other, add)

    def __sub__(self, other: _Operand) -> "CFiniteSequence":
        return self._with(other, lambda a, b: a + b.scaled(-1))

    def __rsub__(self, other: SupportsIndex) -> "CFiniteSequence":
        return self._with(other, lambda a, b: b + a.scaled(-1))

    def __mul__(self, other: _Operand) -> "CFiniteSequence":
        return self._with(other, mul)

    __radd__, __rmul__ = __add__, __mul__
    __array_ufunc__ = None  # or NumPy would try to list the terms
    _iterable = False  # and so would SymPy

    def __neg__(self) -> "CFiniteSequence":
        return self * -1

    def __pos__(self) -> "CFiniteSequence":
        return self

    def __pow__(self, exponent: SupportsIndex) -> "CFiniteSequence":
        k = at_least(exponent, "the exponent", 0)
        if k > (most := analysis.MOST_EXPONENT):
            raise ValueError(f"the exponent must be at most {most}")
        with _working():
            return _sequence_of(self._cfinite().power(k), self.offset)

    def subsequence(self, step: SupportsIndex, start: SupportsIndex = 0) -> "CFiniteSequence":
        """n -> a(step n + start), for step >= 1. It starts at n = 0, or as soon after as it can.

        >>> print(CFiniteSequence.parse("F(n)").subsequence(2, 1))
        a(n) = 3*a(n-1) - a(n-2), with a(0) = 1, a(1) = 2
        """
        stride, shift = int(at_least(step, "step", 1)), int(integer(start, "start"))
        first = max(min(0, self.offset), -((shift - self.offset) // stride))
        with using_flint():
            found = self._cfinite().subsequence(stride, stride * first + shift - self.offset)
            return _sequence_of(found, first)

    def partial_sums(self) -> "CFiniteSequence":
        """n -> a(offset) + ... + a(n).

        >>> CFiniteSequence.parse("n^3").partial_sums().formula()
        '(n^4 + 2*n^3 + n^2)/4'
        """
        with using_flint():
            return _sequence_of(self._cfinite().partial_sums(), self.offset)

    def convolution(self, b: "CFiniteSequence") -> "CFiniteSequence":
        """The sequence whose generating function is the product of theirs.

        >>> fib = CFiniteSequence.parse("F(n)")
        >>> fib.convolution(fib).formula()
        '(n*L(n) - F(n))/5'
        """
        if not isinstance(b, CFiniteSequence):
            raise TypeError(f"b must be a CFiniteSequence, not {type(b).__name__}")
        with using_flint():
            found = self._cfinite().convolution(b._cfinite())
            return _sequence_of(found, self.offset + b.offset)

    def generating_function(self) -> str:
        """The sum of a(n) x^n, as a quotient of polynomials.

        >>> CFiniteSequence((2, 1), (0, 1)).generating_function()
        'x/(1 - 2*x - x^2)'
        """
        with using_flint():
            return writing.generating_function(self._cfinite(), self.offset)

    def formula(self) -> str:
        """A closed form in polynomials, powers, F, L and Lucas sequences.

        A factor of degree over two is named by its rule, as a call of `linear_recurrence`.

        >>> CFiniteSequence.parse("a(n) = a(n-1) + 2*a(n-2), a(0) = 0, a(1) = 1").formula()
        '(2^n - (-1)^n)/3'
        """
        with using_flint():
            return writing.formula(self._cfinite(), self.offset)

    def __str__(self) -> str:
        with using_flint():
            return writing.rule(self._cfinite(), self.offset)

    def __repr__(self) -> str:
        lists = (
            ", ".join(map(str, x)) + ("," if len(x) == 1 else "")
            for x in (self.signature, self.initial)
        )
        offset = f", offset={mpz(self.offset)}" if self.offset else ""
        return "CFiniteSequence(({}), ({}){})".format(*lists, offset)

    def _key(self) -> tuple[tuple[int, ...], tuple[int, ...], int]:
        return self.signature, self.initial, self.offset

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, CFiniteSequence) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a CFiniteSequence is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a CFiniteSequence is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return stored_sequence, self._key()


def _sequence_of(terms: "cfinite.CFinite", offset: int) -> CFiniteSequence:
    found = object.__new__(CFiniteSequence)
    initial = rationals.as_integers(terms.terms(terms.length))
    recurrence = LinearRecurrence(terms.signature(), initial, integer(offset, "offset"))
    object.__setattr__(found, "_recurrence", recurrence)
    return found


def stored_sequence(signature: Integers, initial: Integers, offset: int) -> CFiniteSequence:
    """Stored pickles call this: its module, name and arguments must never change."""
    return CFiniteSequence(signature, initial, offset=offset)
