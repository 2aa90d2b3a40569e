"""The names that a formula may call, and their definitions in terms of the primitives.

These are definitions, and never closed forms, since those are what users want to prove.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from dfib._formulas.primitives import (
    Abs,
    Binomial,
    Either,
    Extreme,
    Floor,
    Gcd,
    Given,
    Macro,
    Mod,
    Recurrent,
    SquareRoot,
)
from dfib._grammar.formula import Factorial, Node, negative
from dfib._grammar.parser import Parser


class Key(NamedTuple):
    name: str
    arguments: int


# Each takes the arguments, and then the place of the call.
PRIMITIVES: dict[Key, Callable[..., Node]] = {
    Key("horadam", 5): lambda n, w0, w1, p, q, at: Recurrent(n, (p, negative(q)), (w0, w1), at),
    Key("mod", 2): Mod,
    Key("binomial", 2): lambda x, k, at: Binomial(x, k, False, at),
    Key("factorial", 1): Factorial,
    Key("floor", 1): Floor,
    Key("abs", 1): Abs,
    Key("sqrt", 1): SquareRoot,
    Key("gcd", 2): Gcd,
    Key("min", 2): lambda x, y, at: Extreme(x, y, False, at),
    Key("max", 2): lambda x, y, at: Extreme(x, y, True, at),
}
INTERNAL: dict[Key, Callable[..., Node]] = {
    Key("recurrent", 5): lambda n, w0, w1, c1, c2, at: Recurrent(n, (c1, c2), (w0, w1), at),
    Key("either", 3): Either,
    Key("given", 2): Given,
}

_SEEDS, _DEFAULT_SEEDS = "a, b, c, d", "0, 1, 1, 1"
_DEFINITIONS = {
    "F(n)": "recurrent(n, 0, 1, 1, 1)",
    "L(n)": "recurrent(n, 2, 1, 1, 1)",
    "Pell(n)": "lucas_u(n, 2, -1)",
    "gibonacci(n, g, h)": "recurrent(n, g, h, 1, 1)",
    "lucas_u(n, p, q)": "horadam(n, 0, 1, p, q)",
    "lucas_v(n, p, q)": "horadam(n, 2, p, p, q)",
    "Fibonacci(n)": "F(n)",
    "Fibonacci(n, x)": "lucas_u(n, x, -1)",
    "LucasL(n)": "L(n)",
    "LucasL(n, x)": "lucas_v(n, x, -1)",
    "fib(n)": "F(n)",
    "ChebyshevT(n, x)": "horadam(n, 1, x, 2*x, 1)",
    "ChebyshevU(n, x)": "horadam(n, 1, 2*x, 2*x, 1)",
    "phi()": "(1 + sqrt(5))/2",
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
SYNONYMS = {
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
    "Sqrt": "sqrt",
    "GCD": "gcd",
}


def _letters_in(head: str) -> tuple[str, ...]:
    return tuple(head.partition("(")[2].rstrip(")").replace(",", " ").split())


HEADS = {Key(head.partition("(")[0], len(_letters_in(head))): head for head in _DEFINITIONS}
SEQUENCES = ("F", "L")  # those of one letter, which people also write with a subscript
FUNCTIONS = {*SYNONYMS, "linear_recurrence", *(key.name for key in (*PRIMITIVES, *HEADS))}


@cache
def definition(key: Key) -> Macro:
    head = HEADS[key]
    names = FUNCTIONS | {key.name for key in INTERNAL}
    return Macro(_letters_in(head), Parser(_DEFINITIONS[head], names).formula())
