"""The names that a formula may call, and their definitions in terms of a few primitives.

    horadam(n, w0, w1, p, q), mod(x, m), binomial(x, k), factorial(k)
    floor(x), abs(x), min(x, y), max(x, y)
    either(c, x, y)     x if c >= 0, and otherwise y
    given(c, x)         x, which is defined only if c >= 0
    term(n)             of a sequence, which is the node's value

These are definitions, and never closed forms, since those are what users want to prove.
"""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache
from itertools import count
from typing import NamedTuple

from dfib._algebra.cfinite import CFinite
from dfib._algebra.work import spend
from dfib._grammar.parser import Parser
from dfib._grammar.tree import Node, error_at

_MOST_NODES = 20_000  # that writing out the definitions may add to a formula
_NODES_PER_CHARACTER = 4  # and so many more for a long text


class Named(NamedTuple):
    """A sequence whose first term has that index."""

    sequence: CFinite
    offset: int
    goes_back: bool = True  # whether its shortest rule, run backwards, agrees with its definition


_PRIMITIVES = {"horadam": 5, "mod": 2, "binomial": 2, "factorial": 1}
_PRIMITIVES |= {"floor": 1, "abs": 1, "min": 2, "max": 2}
_INTERNAL = {"either": 3, "given": 2}

PARI = "PARI"  # the value of a binomial that follows PARI's convention
BINOMIAL_NOTE = (
    "binomial(x, k) is 0 here for k < 0. PARI gives it another value when k <= x < 0, "
    "which changes this result."
)

_SEEDS, _DEFAULT_SEEDS = "a, b, c, d", "0, 1, 1, 1"
_DEFINITIONS = {
    "F(n)": "gibonacci(n, 0, 1)",
    "L(n)": "gibonacci(n, 2, 1)",
    "Pell(n)": "lucas_u(n, 2, -1)",
    "gibonacci(n, g, h)": "horadam(n, g, h, 1, -1)",
    "lucas_u(n, p, q)": "horadam(n, 0, 1, p, q)",
    "lucas_v(n, p, q)": "horadam(n, 2, p, p, q)",
    "Fibonacci(n)": "F(n)",
    "Fibonacci(n, x)": "lucas_u(n, x, -1)",
    "LucasL(n)": "L(n)",
    "LucasL(n, x)": "lucas_v(n, x, -1)",
    "fib(n)": "F(n)",
    "ceiling(x)": "-floor(-x)",
    "round(x)": "floor(x + 1/2)",
    # A diagonal has the Fibonacci recurrence, and starts on the first two rows or columns.
    f"spin(m, n, {_SEEDS})": """given(m, given(n, either(m - n,
        gibonacci(n, gibonacci(m - n, a, b), gibonacci(m - n + 1, d, c)),
        gibonacci(m, gibonacci(n - m, a, d), gibonacci(n - m + 1, b, c)))))""",
    "F(m, n)": f"spin(m, n, {_DEFAULT_SEEDS})",
    "double_fib_ab(m, n, a, b)": """given(m, given(n,
        b F(n) F(|m - n| + 2) + a F(n - 1) F(|m - n|)))""",
    # Hosoya's first two diagonals both start 1, 1, and each column goes on from them.
    "hosoya(m, n)": """given(n, given(m - n,
        gibonacci(m - n, gibonacci(n, 1, 1), gibonacci(n, 1, 1))))""",
    "weighted_sum(n, g, h)": "given(n, Sum_{i=1..n} i gibonacci(i, g, h))",
    "weighted_sum(n)": "weighted_sum(n, 0, 1)",
    "fib_convolution(n)": "given(n, Sum_{j=0..n} F(j) F(n - j))",
    f"triangle_sum(n, {_SEEDS})": f"given(n, Sum_{{i=0..n}} Sum_{{j=0..i}} spin(i, j, {_SEEDS}))",
    f"rectangle_sum(m, n, {_SEEDS})": f"""given(m, given(n,
        Sum_{{i=0..m}} Sum_{{j=0..n}} spin(i, j, {_SEEDS})))""",
    f"square_sum(n, {_SEEDS})": f"rectangle_sum(n, n, {_SEEDS})",
    "triangle_sum(n)": f"triangle_sum(n, {_DEFAULT_SEEDS})",
    "rectangle_sum(m, n)": f"rectangle_sum(m, n, {_DEFAULT_SEEDS})",
    "square_sum(n)": f"square_sum(n, {_DEFAULT_SEEDS})",
}
_SYNONYMS = {
    "double_fib": "F",
    "fibonacci": "Fibonacci",
    "Fib": "fib",
    **dict.fromkeys(("Lucas", "lucas"), "L"),
    **dict.fromkeys(("C", "Binomial"), "binomial"),
    **dict.fromkeys(("ceil", "Ceiling"), "ceiling"),
    "pell": "Pell",
    "Floor": "floor",
    "Mod": "mod",
    "Abs": "abs",
}

_HEADS = {(head.partition("(")[0], head.count(",") + 1): head for head in _DEFINITIONS}
SEQUENCES = ("F", "L")  # those of one letter, which people also write with a subscript
FUNCTIONS = {*_PRIMITIVES, *_SYNONYMS, "linear_recurrence", *(name for name, _ in _HEADS)}


@cache
def _definition(head: str) -> tuple[list[str], Node]:
    call, body = (
        Parser(text, FUNCTIONS | set(_INTERNAL)).formula() for text in (head, _DEFINITIONS[head])
    )
    return [parameter.value for parameter in call.children], body


def integers_in(node: Node) -> list[int]:
    """A list of plain integers. One alone needs no comma."""
    found = []
    for item in node.children if node.kind == "list" else (node,):
        sign = 1
        if item.kind == "add" and len(item.children) == 1:
            (sign,), (item,) = item.value, item.children
        if item.kind != "number" or item.value.denominator != 1:
            raise error_at(item, "must be an integer, written out")
        found.append(sign * item.value.numerator)
    return found


def sequence_of_lists(call: Node, signature: Node, initial: Node) -> CFinite:
    rule, terms = integers_in(signature), integers_in(initial)
    if len(terms) < len(rule):
        raise error_at(call, f"needs at least {len(rule)} initial terms, one for each coefficient")
    return CFinite.of_recurrence(rule, terms)


class _Expansion:
    """Gives each sum a variable of its own, so that no argument is captured."""

    def __init__(self, sequences: Mapping[str, Named]) -> None:
        self._sequences, self._numbers = sequences, count()
        self._sizes: dict[int, tuple[Node, int]] = {}

    def size(self, node: Node) -> int:
        """The nodes that a walk would meet, although a repeated argument is held only once."""
        if id(node) not in self._sizes:
            self._sizes[id(node)] = node, 1 + sum(map(self.size, node.children))
        return self._sizes[id(node)][1]

    def of(self, node: Node, scope: Mapping[str, Node], call: Node | None) -> Node:
        """Within a definition, errors name the user's `call`."""
        number, written = next(self._numbers), call or node
        spend(2)
        node = node._replace(text=written.text, place=written.place)
        if node.kind == "variable":
            return scope.get(node.value, node)
        if node.kind == "call":
            return self._call(node, scope, call)
        if node.kind == "list":
            raise error_at(node, "is a list, where one value should be")
        if node.kind != "sum":
            return node._replace(children=tuple(self.of(x, scope, call) for x in node.children))
        low, high, summand = node.children
        bound = Node("variable", f"{node.value}#{number}", (), node.value, node.place)
        summand = self.of(summand, {**scope, node.value: bound}, call)
        children = self.of(low, scope, call), self.of(high, scope, call), summand
        return node._replace(value=bound.value, children=children)

    def _call(self, node: Node, scope: Mapping[str, Node], call: Node | None) -> Node:
        name, given = node.value, node.children
        sequence = self._sequences.get(name) if call is None else None
        if name == "linear_recurrence" and len(given) == 3:
            sequence, given = Named(sequence_of_lists(node, *given[1:]), 0), given[:1]
        if given and given[-1].kind == "list":  # as the seeds are in Python
            given = given[:-1] + given[-1].children
        arguments = tuple(self.of(x, scope, call) for x in given)
        if sequence is not None and len(arguments) == 1:
            return node._replace(kind="term", value=sequence, children=arguments)
        name = _SYNONYMS.get(name, name)
        if (_PRIMITIVES | (_INTERNAL if call else {})).get(name) == len(arguments):
            return node._replace(kind=name, value=None, children=arguments)
        if (name, len(arguments)) not in _HEADS:
            raise error_at(node, self._why_not(node.value, name))
        parameters, body = _definition(_HEADS[name, len(arguments)])
        found = self.of(body, dict(zip(parameters, arguments, strict=True)), node)
        if call is None and self.size(found) > _MOST_NODES + _NODES_PER_CHARACTER * len(node.text):
            raise error_at(node, "is too large once its functions are written out")
        return found

    def _why_not(self, written: str, name: str) -> str:
        heads = [head for (each, _), head in _HEADS.items() if each == name]
        if written in self._sequences:
            return f"has the wrong number of arguments: write {written}(n)"
        if name in FUNCTIONS:
            hint = " or ".join(heads) or f"it with {_PRIMITIVES.get(name, 3)}"
            return f"has the wrong number of arguments: write {hint}"
        if near := get_close_matches(name, sorted({*FUNCTIONS, *self._sequences}), 1):
            hint = f"did you mean {near[0]}?"
        elif len(name) <= 2:
            hint = f"for a product, write {name}*(...)"
        else:
            hint = "use polynomials, powers, sums, and sequences such as F(n) or lucas_v(n, p, q)"
        return f"calls {name}, which is not a sequence or function that dfib knows; {hint}"


def has_signed_binomial(formula: Node, naturals: Collection[str]) -> bool:
    """Whether the upper index of some binomial may be negative. The `naturals` are never so."""

    def is_natural(x: Node) -> bool:
        if x.kind == "variable":
            return x.value in naturals
        return x.kind in ("number", "multiply") or (x.kind == "add" and min(x.value) > 0)

    uppers = (node.children[0] for node in formula.walk() if node.kind == "binomial")
    return not all(is_natural(x) for upper in uppers for x in upper.walk())


def with_paris_binomials(node: Node) -> Node:
    """For an expanded formula. PARI reflects binomial(x, k) to binomial(x, x - k) if k <= x < 0."""
    children = tuple(map(with_paris_binomials, node.children))
    return node._replace(value=PARI if node.kind == "binomial" else node.value, children=children)


def expanded(node: Node, sequences: Mapping[str, Named]) -> Node:
    """With only primitives in place of its calls."""
    return _Expansion(sequences).of(node, {}, None)
