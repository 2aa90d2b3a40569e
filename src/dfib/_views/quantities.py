"""The two kinds of quantity that a form can hold, each with its own way to every view."""

from collections.abc import Callable
from typing import Any, TypeAlias

from dfib import _algebra, _ladders, _views
from dfib._algebra.gibonacci import merged, seed_bits
from dfib._arithmetic.aliases import Expression, Term
from dfib._core import evaluate, evaluate_if_small, residue
from dfib._integer import mpz

_Write: TypeAlias = Callable[[bytes], object]


class Sum:
    __slots__ = ("expression",)

    def __init__(self, expression: Expression) -> None:
        self.expression = expression

    def value(self) -> mpz:
        value = evaluate_if_small(self.expression)
        return evaluate(*merged(self.expression)) if value is None else value

    def residue(self, modulus: int) -> mpz:
        return residue(self.expression, modulus)

    def decimal(self) -> str:
        return _views.digits.decimal(*merged(self.expression))

    def stream(self, write: _Write) -> None:
        _views.digits.stream(*merged(self.expression), write)

    def head(self, count: int) -> tuple[str, int]:
        """The first digits, and the length."""
        return _views.ends.head_and_length(self.expression, count)

    def tail(self, count: int) -> str:
        return _views.ends.tail(self.expression, count)

    def sign(self) -> int:
        return _views.ends.sign(self.expression)

    def is_within(self, digits: int) -> bool:
        """Whether the value plainly has no more than about that many digits."""
        constant, terms, _ = self.expression
        sizes = [abs(term[0]) // 5 + seed_bits(term) // 3 for term in terms]
        return max([constant.bit_length() // 3, *sizes]) <= digits

    def notation(self, style: str) -> str:
        return _views.notation.of_expression(_algebra.expressions.tidied(self.expression), style)

    def symbolic(self) -> Any:
        return _views.symbolic.of_expression(_algebra.expressions.tidied(self.expression))


class Recurrent:
    __slots__ = ("given", "member")

    def __init__(self, given: Term) -> None:
        self.given, self.member = given, _algebra.terms.normalised(given, None)

    def value(self) -> mpz:
        return _ladders.recurrence.term_value(self.member)

    def residue(self, modulus: int) -> mpz:
        return _ladders.recurrence.term_residue(self.member, modulus)

    def decimal(self) -> str:
        return _views.digits.term_decimal(self.member)

    def stream(self, write: _Write) -> None:
        _views.digits.term_stream(self.member, write)

    def head(self, count: int) -> tuple[str, int]:
        return _views.member_ends.head(self.member, count)[1:]

    def tail(self, count: int) -> str:
        return _views.member_ends.tail(self.member, count)

    def sign(self) -> int:
        return _views.member_ends.sign(self.member)

    def is_within(self, digits: int) -> bool:
        return _ladders.recurrence.is_within(self.member, digits * 10 // 3)

    def notation(self, style: str) -> str:
        return _views.notation.of_term(self.given, style)

    def symbolic(self) -> Any:
        return _views.symbolic.of_term(self.member)


Quantity: TypeAlias = Sum | Recurrent
