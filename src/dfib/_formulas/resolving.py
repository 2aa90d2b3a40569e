"""From names to their meanings: what each call is, and which letters are indices."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import count

from dfib._algebra.cfinite import CFinite
from dfib._algebra.work import spend
from dfib._formulas import library
from dfib._formulas.library import FUNCTIONS, HEADS, INTERNAL, PRIMITIVES, SYNONYMS, Key
from dfib._formulas.primitives import (
    Abs,
    Binomial,
    Either,
    Extreme,
    Floor,
    Given,
    Mod,
    Named,
    Recurrent,
    Term,
)
from dfib._grammar.formula import (
    Add,
    Call,
    Factorial,
    List,
    Multiply,
    Node,
    Number,
    Power,
    Sum,
    Variable,
)
from dfib._grammar.lexer import Span

_MOST_NODES = 20_000  # that writing out the definitions may add to a formula
_NODES_PER_CHARACTER = 4  # and so many more for a long text

BINOMIAL_NOTE = (
    "binomial(x, k) is 0 here for k < 0. PARI gives it another value when k <= x < 0, "
    "which changes this result."
)


def _integers_in(node: Node) -> Iterator[int]:
    """A list of plain integers. One alone needs no comma."""
    for item in node.items if isinstance(node, List) else (node,):
        match item:
            case Number(value) if value.denominator == 1:
                yield value.numerator
            case Add((Number(value),), (sign,)) if value.denominator == 1:
                yield sign * value.numerator
            case _:
                raise item.error("must be an integer, written out")


def sequence_of_lists(call: Node, signature: Node, initial: Node) -> CFinite:
    coefficients, terms = list(_integers_in(signature)), list(_integers_in(initial))
    if len(terms) < len(coefficients):
        cause = f"needs at least {len(coefficients)} initial terms, one for each coefficient"
        raise call.error(cause)
    return CFinite.of_recurrence(coefficients, terms)


class _Resolver:
    """Gives each sum a letter of its own, so that no argument is captured."""

    def __init__(self, sequences: Mapping[str, Named]) -> None:
        self._sequences, self._numbers = sequences, count()

    def resolved(self, node: Node, bound: Mapping[str, Node], call: Span | None) -> Node:
        """Within a definition of the library's, every node stands where the user's `call` does."""
        spend(4)
        at = call or node.at
        match node:
            case Variable(name):
                return bound.get(name, node)
            case Call():
                return self._call(node, bound, call)
            case List():
                raise node.error("is a list, where one value should be")
            case Sum(letter, low, high, summand):
                own = Variable(f"{letter}#{next(self._numbers)}", at)
                low, high = (self.resolved(x, bound, call) for x in (low, high))
                summand = self.resolved(summand, {**bound, letter: own}, call)
                return Sum(own.name, low, high, summand, at)
            case Number(value):
                return node if call is None else Number(value, at)
        return node.mapped(lambda part: self.resolved(part, bound, call), at)

    def _call(self, node: Call, bound: Mapping[str, Node], call: Span | None) -> Node:
        given, at = node.arguments, call or node.at
        sequence = self._sequences.get(node.name) if call is None else None
        if node.name == "linear_recurrence" and len(given) == 3:
            sequence, given = Named(sequence_of_lists(node, *given[1:]), 0), given[:1]
        if given and isinstance(seeds := given[-1], List):  # as they are in Python
            given = given[:-1] + seeds.items
        arguments = [self.resolved(x, bound, call) for x in given]
        if sequence is not None and len(arguments) == 1:
            return Term(arguments[0], sequence, at)
        key = Key(SYNONYMS.get(node.name, node.name), len(arguments))
        if make := PRIMITIVES.get(key) or (call and INTERNAL.get(key)):
            return make(*arguments, at)
        if key not in HEADS:
            raise node.error(self._why_not(node.name, key.name))
        letters, body = library.definition(key)
        found = self.resolved(body, dict(zip(letters, arguments, strict=True)), at)
        if found.size > _MOST_NODES + _NODES_PER_CHARACTER * (at.end - at.start):
            raise found.error("is too large once its functions are written out")
        return found

    def _why_not(self, written: str, name: str) -> str:
        if written in self._sequences:
            return f"has the wrong number of arguments: write {written}(n)"
        if name in FUNCTIONS:
            heads = [head for key, head in HEADS.items() if key.name == name]
            wanted = next((key.arguments for key in PRIMITIVES if key.name == name), 3)
            hint = " or ".join(heads) or f"it with {wanted}"
            return f"has the wrong number of arguments: write {hint}"
        if near := get_close_matches(name, sorted({*FUNCTIONS, *self._sequences}), 1):
            hint = f"did you mean {near[0]}?"
        elif len(name) <= 2:
            hint = f"for a product, write {name}*(...)"
        else:
            hint = "use polynomials, powers, sums, and sequences such as F(n) or lucas_v(n, p, q)"
        return f"calls {name}, which is not a sequence or function that dfib knows; {hint}"


def resolved(node: Node, sequences: Mapping[str, Named]) -> Node:
    """The formula with primitives in place of its calls."""
    return _Resolver(sequences).resolved(node, {}, None)


def indices_in(formulas: Iterable[Node]) -> set[str]:
    """The letters that stand in an index, an exponent, a bound or a case, and so are integers.

    Any other letter is a parameter, which may be any number.
    """
    found: set[str] = set()
    for node in (node for formula in formulas for node in formula.walk()):
        match node:
            case Term(part) | Recurrent(part) | Power(_, part) | Either(part) | Given(part):
                found |= part.letters
            case Sum(_, low, high):
                found |= low.letters | high.letters
            case Mod() | Floor() | Binomial() | Factorial() | Abs() | Extreme():
                found |= node.letters
    return {letter for letter in found if "#" not in letter}


def has_signed_binomial(formula: Node, naturals: Collection[str]) -> bool:
    """Whether the upper index of some binomial may be negative. The `naturals` are never so."""

    def is_natural(node: Node) -> bool:
        if isinstance(node, Variable):
            return node.name in naturals
        return isinstance(node, Number | Multiply) or (
            isinstance(node, Add) and -1 not in node.signs
        )

    uppers = (node.upper for node in formula.walk() if isinstance(node, Binomial))
    return not all(is_natural(node) for upper in uppers for node in upper.walk())


def with_paris_binomials(node: Node) -> Node:
    node = node.mapped(with_paris_binomials)
    return Binomial(node.upper, node.lower, True, node.at) if isinstance(node, Binomial) else node
