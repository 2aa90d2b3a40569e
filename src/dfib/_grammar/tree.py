"""A formula as a tree, in which each node remembers where it was written."""

from collections.abc import Iterator
from typing import Any, NamedTuple


class Node(NamedTuple):
    """
    kind        value                    children
    number      an mpq
    variable    its name
    add         a sign for each child    the summands
    multiply                             the factors
    divide                               the numerator and the denominator
    power                                the base and the exponent
    call        the function's name      its arguments
    list                                 its items
    sum         the variable's name      the lower bound, the upper bound and the summand
    """

    kind: str
    value: Any
    children: tuple["Node", ...]
    text: str
    place: int

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)

    def variables(self) -> dict[str, None]:
        """Those that no sum binds, in the order of their first use."""
        if self.kind == "variable":
            return {self.value: None}
        found = [child.variables() for child in self.children]
        if self.kind == "sum":
            found[2].pop(self.value, None)
        return {name: None for names in found for name in names}


class Relation(NamedTuple):
    """A chain such as a(0) = a(1) = 1 or m >= n > 2. Alone, a formula has no signs."""

    sides: tuple[Node, ...]
    signs: tuple[str, ...]
    is_condition: bool


def quoted(text: str) -> str:
    return repr(text.strip() if len(text) <= 40 else text[:37].strip() + "...")


class FormulaError(ValueError):
    """Names a part of the text and its place, and then says what is wrong with it."""

    def __init__(self, text: str, place: int, cause: str) -> None:
        super().__init__(text, place, cause)
        self.text, self.place, self.cause = text, place, cause

    def __str__(self) -> str:
        subject = (
            f"{quoted(self.text)}, at character {self.place + 1}," if self.text else "the text"
        )
        return f"{subject} {self.cause}"


def error_at(node: Node, cause: str) -> FormulaError:
    return FormulaError(node.text, node.place, cause)
