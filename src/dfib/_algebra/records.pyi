from typing import TypeVar, final

_Holder = TypeVar("_Holder", bound=Holder)

@final
class Gibonacci:
    index: int
    g0: int
    g1: int
    def __init__(self, index: int, g0: int, g1: int) -> None: ...

@final
class LinearRecurrence:
    signature: tuple[int, ...]
    initial: tuple[int, ...]
    offset: int
    def __init__(
        self, signature: tuple[int, ...], initial: tuple[int, ...], offset: int = 0
    ) -> None: ...

@final
class Term:
    index: int
    signature: tuple[int, ...]
    initial: tuple[int, ...]
    def __init__(
        self, index: int, signature: tuple[int, ...], initial: tuple[int, ...]
    ) -> None: ...

@final
class Expression:
    constant: int
    gibonaccis: tuple[Gibonacci, ...]
    terms: tuple[Term, ...]
    denominator: int
    def __init__(
        self,
        constant: int,
        gibonaccis: tuple[Gibonacci, ...] = (),
        terms: tuple[Term, ...] = (),
        denominator: int = 1,
    ) -> None: ...
    @property
    def lone_term(self) -> Term | None: ...
    @property
    def longest(self) -> int: ...

class Holder:
    _expression: Expression
    _given: tuple[Term, int] | None
    @classmethod
    def _holding(
        cls: type[_Holder], expression: Expression, given: tuple[Term, int] | None = None
    ) -> _Holder: ...
