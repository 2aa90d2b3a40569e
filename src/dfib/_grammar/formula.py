"""A formula as a tree of frozen nodes, each of which remembers where it was written."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

from gmpy2 import mpq

from dfib._grammar.lexer import Span

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**options):
        return lambda decorated: decorated


_Node = TypeVar("_Node", bound="Node")

CONDITIONAL = ("for", "For", "if", "when")
CONGRUENT = "\N{IDENTICAL TO}"


@dataclass_transform(frozen_default=True)
class Node:
    """A subclass lists its fields as a dataclass would, and ends them with `at`.

    Importing `dataclasses` itself would add a sixth to the time of `dfib fib 1e6`.
    """

    __match_args__: tuple[str, ...] = ()
    at: Span
    parts: tuple["Node", ...]  # those of its fields that are nodes, in order
    letters: frozenset[str]  # the variables that no sum binds
    size: int  # the nodes that a walk meets

    def __init_subclass__(cls) -> None:
        cls.__match_args__ = tuple(cls.__annotations__) or cls.__match_args__  # type: ignore[misc]

    def __init__(self, *fields: Any) -> None:
        own, size = self.__dict__, 1
        own.update(zip(self.__match_args__, fields, strict=True))
        parts: list[Node] = []
        for field in fields:
            if isinstance(field, Node):
                parts.append(field)
            elif type(field) is tuple and _are_nodes(field):
                parts += field
        for part in parts:
            size += part.size
        own["parts"], own["size"] = tuple(parts), size
        own["letters"] = self._free_letters()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a node is immutable")

    def _free_letters(self) -> frozenset[str]:
        return frozenset().union(*[part.letters for part in self.parts])

    def _fields(self) -> list[Any]:
        return [self.__dict__[name] for name in self.__match_args__[:-1]]

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.parts)

    def mapped(self: _Node, change: Callable[["Node"], "Node"], at: Span | None = None) -> _Node:
        """The same kind of node, with each of its parts changed."""
        fields = [
            change(x) if isinstance(x, Node) else tuple(map(change, x)) if _are_nodes(x) else x
            for x in self._fields()
        ]
        return type(self)(*fields, at or self.at)

    def structure(self) -> tuple[object, ...]:
        """This is equal for two nodes that are alike, wherever they were written."""
        others = (x for x in self._fields() if not (isinstance(x, Node) or _are_nodes(x)))
        return type(self), *map(repr, others), *(part.structure() for part in self.parts)

    def error(self, cause: str) -> "FormulaError":
        return error_at(self.at, cause)


def _are_nodes(field: object) -> bool:
    return type(field) is tuple and bool(field) and isinstance(field[0], Node)


class Number(Node):
    value: mpq
    at: Span


class Variable(Node):
    name: str
    at: Span

    def _free_letters(self) -> frozenset[str]:
        return frozenset([self.name])


class Add(Node):
    """With one term, this is that term or its negative."""

    terms: tuple[Node, ...]
    signs: tuple[int, ...]
    at: Span


class Multiply(Node):
    factors: tuple[Node, ...]
    at: Span


class Divide(Node):
    top: Node
    bottom: Node
    at: Span


class Power(Node):
    base: Node
    exponent: Node
    at: Span


class Factorial(Node):
    argument: Node
    at: Span


class Call(Node):
    name: str
    arguments: tuple[Node, ...]
    at: Span


class List(Node):
    items: tuple[Node, ...]
    at: Span


class Matrix(Node):
    entries: tuple[Node, ...]  # row by row
    width: int
    at: Span


class Iterated(Node):
    """A sum or a product of the body, as the letter runs from low to high."""

    letter: str
    low: Node
    high: Node
    body: Node
    at: Span

    def _free_letters(self) -> frozenset[str]:
        return self.low.letters | self.high.letters | self.body.letters - {self.letter}


class Sum(Iterated):
    pass


class Product(Iterated):
    pass


class Series(Node):
    """A sum with no end."""

    letter: str
    low: Node
    body: Node
    at: Span

    def _free_letters(self) -> frozenset[str]:
        return self.low.letters | self.body.letters - {self.letter}


def number(value: int | mpq, at: Span) -> Number:
    return Number(mpq(value), at)


def difference(first: Node, second: Node, at: Span | None = None) -> Add:
    return Add((first, second), (1, -1), at or first.at)


def negative(node: Node) -> Node:
    if isinstance(node, Number):
        return Number(-node.value, node.at)
    return Add((node,), (-1,), node.at)


class Relation(NamedTuple):
    """A chain such as a(0) = a(1) = 1 or m >= n > 2. Alone, a formula has no signs.

    The words `all integers` alone have no sides either.
    """

    sides: tuple[Node, ...]
    signs: tuple[str, ...]
    extents: tuple[Span, ...]  # of the sides, with their brackets
    joined_by: tuple[str, ...]  # the words and marks before it
    at: Span
    modulus: Node | None = None  # of the links whose sign is CONGRUENT
    qualities: tuple[str, ...] = ()  # such as `odd`, of its variable
    is_shared: bool = False  # by the letters of a list, which its place then covers

    @property
    def is_marked(self) -> bool:
        """Whether a word such as `for` says that it is a condition."""
        return any(word in CONDITIONAL for word in self.joined_by)

    @property
    def is_equation(self) -> bool:
        return set(self.signs) == {"="}

    @property
    def letters(self) -> frozenset[str]:
        return frozenset().union(*(part.letters for part in self.parts))

    @property
    def parts(self) -> tuple[Node, ...]:
        return (*self.sides, self.modulus) if self.modulus else self.sides

    @property
    def text(self) -> str:
        if self.modulus or self.qualities or self.is_shared:
            return self.at.plain
        rest = zip(self.signs, self.extents[1:], strict=True)
        return self.extents[0].plain + "".join(f" {sign} {side.plain}" for sign, side in rest)

    def error(self, cause: str) -> "FormulaError":
        return error_at(self.at, cause)


def quoted(text: str) -> str:
    return repr(text.strip() if len(text) <= 40 else text[:37].strip() + "...")


class FormulaError(ValueError):
    """Names a part of the text and its place, and then says what is wrong with it."""

    def __init__(self, text: str, place: int, cause: str) -> None:
        super().__init__(text, place, cause)
        self.text, self.place, self.cause = text, place, cause

    def __str__(self) -> str:
        if not self.text:
            return f"the text {self.cause}"
        return f"{quoted(self.text)}, at character {self.place + 1}, {self.cause}"


def error_at(at: Span, cause: str) -> FormulaError:
    return FormulaError(at.typed, at.place, cause)


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    """Each value takes the place of its letter in the text too.

    The formula's sums have letters of their own, which no value can then capture.
    """
    if isinstance(node, Variable) and node.name in values:
        return values[node.name].mapped(lambda part: part, node.at)
    if node.letters.isdisjoint(values):
        return node
    free = {name: values[name] for name in node.letters if name in values}
    return node.mapped(lambda part: substituted(part, free))
