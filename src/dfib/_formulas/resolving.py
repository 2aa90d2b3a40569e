"""From names to their meanings: what each call is, and which letters are indices."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import count
from typing import Any

from dfib._algebra.cfinite import CFinite
from dfib._algebra.work import spend
from dfib._formulas import library, matrices
from dfib._formulas.library import FUNCTIONS, HEADS, INTERNAL, PRIMITIVES, SYNONYMS, Key
from dfib._formulas.primitives import (
    Abs,
    Binomial,
    Either,
    Entry,
    Extreme,
    Floor,
    Gcd,
    Given,
    Known,
    Macro,
    Mod,
    Named,
    Recurrent,
    Term,
)
from dfib._grammar.formula import (
    Add,
    Call,
    Factorial,
    Iterated,
    List,
    Matrix,
    Multiply,
    Node,
    Number,
    Power,
    Series,
    Variable,
    error_at,
    substituted,
)
from dfib._grammar.lexer import Span

_MOST_NODES = 20_000  # that writing out the definitions may add to a formula
_NODES_PER_CHARACTER = 4  # and so many more for a long text

BINOMIAL_NOTE = (
    "binomial(x, k) is 0 here for k < 0. PARI gives it another value when k <= x < 0, "
    "which changes this result."
)


def _integers_in(node: Node) -> Iterator[int]:
    """Reads a list of plain integers. One alone needs no comma."""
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


def within_the_limit(node: Node, at: Span) -> Node:
    if node.size > _MOST_NODES + _NODES_PER_CHARACTER * (at.end - at.start):
        raise error_at(at, "is too large once its functions are written out")
    return node


class _Resolver:
    """Gives each sum a letter of its own, so that no argument is captured."""

    def __init__(self, sequences: Known) -> None:
        self._sequences, self._numbers = sequences, count()
        self.has_matrices = False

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
            case Iterated(letter) | Series(letter):
                own = Variable(f"{letter}#{next(self._numbers)}", at)
                bounds = [self.resolved(x, bound, call) for x in node.parts[:-1]]
                body = self.resolved(node.body, {**bound, letter: own}, call)
                fields: list[Any] = [own.name, *bounds, body, at]
                return type(node)(*fields)
            case Matrix():
                self.has_matrices = True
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
        if isinstance(sequence, Named) and len(arguments) == 1:
            return Term(arguments[0], sequence, at)
        if isinstance(sequence, Macro) and len(arguments) == len(sequence.letters):
            return self._expanded(sequence, arguments, at)
        key = Key(SYNONYMS.get(node.name, node.name), len(arguments))
        if make := PRIMITIVES.get(key) or (call and INTERNAL.get(key)):
            return make(*arguments, at)
        if key not in HEADS:
            raise node.error(self._why_not(node.name, key.name))
        return self._expanded(library.definition(key), arguments, at)

    def _expanded(self, macro: Macro, arguments: list[Node], at: Span) -> Node:
        found = self.resolved(macro.body, dict(zip(macro.letters, arguments, strict=True)), at)
        return within_the_limit(found, at)

    def _why_not(self, written: str, name: str) -> str:
        if (own := self._sequences.get(written)) is not None:
            letters = ", ".join(own.letters) if isinstance(own, Macro) else "n"
            return f"has the wrong number of arguments: write {written}({letters})"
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


def resolved_side(node: Node, sequences: Known, abbreviations: Mapping[str, Node]) -> Node:
    """Puts primitives in place of calls. The result is a `Matrix`, or it holds none."""
    resolver = _Resolver(sequences)
    found = resolver.resolved(node, {}, None)
    if not found.letters.isdisjoint(abbreviations):
        found = substituted(found, abbreviations)
    if resolver.has_matrices or abbreviations:
        found = matrices.worked_out(within_the_limit(found, node.at))
    return within_the_limit(found, node.at) if isinstance(found, Matrix) else found


def resolved(node: Node, sequences: Known) -> Node:
    """Resolves a formula whose value is a number."""
    if isinstance(found := resolved_side(node, sequences, {}), Matrix):
        raise node.error("is a matrix, where one value should be")
    return found


def inherited_parameters(node: Node, sequences: Known) -> set[str]:
    """Returns the parameters that come with the definitions that a formula calls."""
    called = (
        (sequences.get(x.name) for x in node.walk() if isinstance(x, Call)) if sequences else ()
    )
    macros = (each for each in called if isinstance(each, Macro))
    return {name for macro in macros for name in macro.body.letters.difference(macro.letters)}


def indices_in(formulas: Iterable[Node]) -> set[str]:
    """Returns the letters in an index, an exponent, a bound or a case, which are integers.

    Any other letter is a parameter, which may be any number.
    """
    found: set[str] = set()
    for node in (node for formula in formulas for node in formula.walk()):
        match node:
            case Term(part) | Recurrent(part) | Power(_, part) | Either(part) | Given(part):
                found |= part.letters
            case Entry(part) | Series(_, part):
                found |= part.letters
            case Iterated(_, low, high):
                found |= low.letters | high.letters
            case Mod() | Floor() | Binomial() | Factorial() | Abs() | Extreme() | Gcd():
                found |= node.letters
    return {letter for letter in found if "#" not in letter}


def has_signed_binomial(formula: Node, naturals: Collection[str]) -> bool:
    """Says whether some binomial's upper index may be negative. The `naturals` never are."""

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
