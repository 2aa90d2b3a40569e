"""The nodes that stand in a formula's calls, once its names are resolved."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from dfib._algebra.cfinite import CFinite
from dfib._grammar.formula import Node
from dfib._grammar.lexer import Span


class Named(NamedTuple):
    """A sequence whose first term has that index."""

    sequence: CFinite
    offset: int
    goes_back: bool = True  # whether its shortest rule, run backwards, agrees with its definition


class Macro(NamedTuple):
    """A formula in which some letters stand for the arguments of a call."""

    letters: tuple[str, ...]
    body: Node


Known: TypeAlias = Mapping[str, Named | Macro]  # what a user has defined


class Term(Node):
    index: Node
    named: Named
    at: Span


class Recurrent(Node):
    """a(index), where a(i) = signature[0] a(i-1) + ... after the initial terms, from a(0)."""

    index: Node
    signature: tuple[Node, ...]
    initial: tuple[Node, ...]
    at: Span


class Entry(Node):
    """An entry of a square matrix's power. Places count row by row."""

    exponent: Node
    entries: tuple[Node, ...]
    place: int
    at: Span


class SquareRoot(Node):
    """The principal one."""

    value: Node
    at: Span


class Gcd(Node):
    """It has values, so that a statement can be tested, but no recurrence."""

    first: Node
    second: Node
    at: Span


class Mod(Node):
    value: Node
    modulus: Node
    at: Span


class Floor(Node):
    value: Node
    at: Span


class Binomial(Node):
    """x (x - 1) ... (x - k + 1) / k!, or 0 for a negative k. PARI reflects it if k <= x < 0."""

    upper: Node
    lower: Node
    follows_pari: bool
    at: Span


class Either(Node):
    """The first if the condition is at least 0, and otherwise the second."""

    condition: Node
    first: Node
    second: Node
    at: Span


class Abs(Node):
    value: Node
    at: Span


class Extreme(Node):
    first: Node
    second: Node
    is_larger: bool
    at: Span


class Given(Node):
    """The value, which is defined only where the condition is at least 0."""

    condition: Node
    value: Node
    at: Span


Branching = Either | Abs | Extreme
