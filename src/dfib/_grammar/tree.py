"""A formula as a tree, in which each node remembers where it was written."""

from collections.abc import Iterator
from typing import Any, NamedTuple

CONDITIONAL = ("for", "For", "if", "when")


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

    @property
    def end(self) -> int:
        return self.place + len(self.text)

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
    extents: tuple[slice, ...]  # of the sides in the text, with their brackets
    joined_by: tuple[str, ...]  # the words and marks before it

    @property
    def is_marked(self) -> bool:
        """Whether a word such as `for` says that it is a condition."""
        return any(word in CONDITIONAL for word in self.joined_by)

    @property
    def is_equation(self) -> bool:
        return set(self.signs) == {"="}

    @property
    def text(self) -> str:
        rest = zip(self.signs, self.sides[1:], strict=True)
        return self.sides[0].text + "".join(f" {sign} {side.text}" for sign, side in rest)

    def error(self, cause: str) -> "FormulaError":
        return FormulaError(self.text, self.sides[0].place, cause)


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
