"""What is known of each public function that computes: one entry each.

The command line makes a subcommand of each entry, with the function's parameters as its arguments.
`sequence` steps along an argument by the entry's cutter for it, which is read off its formula.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from dfib._functions.stretches import (
    MINUS_ONE,
    MINUS_PHI_SQUARED,
    ONE,
    OVER_PHI,
    PHI,
    PHI_SQUARED,
    Cutter,
    Stretch,
    by_side,
    linear,
    of_lucas_sequence,
    of_signature,
    unknown,
    with_roots,
)


class Argument(NamedTuple):
    meaning: str
    cutter: Cutter = unknown


class Entry(NamedTuple):
    group: str
    summary: str
    definition: str
    example: str
    arguments: Mapping[str, Argument]
    fields: tuple[str, ...] = ("value",)
    has_digits: bool = True  # each field is one number, which may be long
    has_form: bool = True  # in `dfib.forms`
    pair_of: str = ""  # the function that it gives at n and at n + 1

    def stretches(self, arguments: dict[str, Any], varying: str) -> Iterator[Stretch]:
        return self.arguments.get(varying, Argument("")).cutter(arguments, varying)


LIST_ARGUMENTS = ("seeds", "signature", "initial", "terms")  # where a range is just a list

FIBONACCI, PAPER = "Fibonacci and Lucas numbers", "the paper's numbers and sums"
RECURRENCES, INVERSES = "any linear recurrence", "periods and inverses"

_F = "F(0) = 0, F(1) = 1, F(n) = F(n-1) + F(n-2)."
_G = "G(0) = g0, G(1) = g1, G(n) = G(n-1) + G(n-2)."
SPIN = (
    "H(i, j) = H(i-1, j-1) + H(i-2, j-2). Rows and columns 0 and 1 follow the Fibonacci rule,\n"
    "from the seeds H(0,0), H(1,0), H(1,1) and H(0,1)."
)
_A = "a(n) = C1 a(n-1) + C2 a(n-2) + ..., after the initial terms."
_TRIBONACCI = "--signature 1,1,1 --initial 0,0,1"

_DIAGONAL = by_side((MINUS_PHI_SQUARED, ONE), (PHI,))
_RECTANGLE = by_side((MINUS_PHI_SQUARED, ONE, ONE, PHI, PHI), (PHI, ONE))
_SUMMED = with_roots(PHI, PHI, ONE)

_INDEX = {"n": Argument("the index, which may be negative", with_roots(PHI))}
_CELL = {"m": Argument("the first index", _DIAGONAL), "n": Argument("the second index", _DIAGONAL)}
_SEEDS = {"g0": Argument("G(0)", linear), "g1": Argument("G(1)", linear)}
_LUCAS = {
    "n": Argument("the index", of_lucas_sequence),
    "p": Argument("the coefficient of the term before"),
    "q": Argument("minus the coefficient of the term before that"),
}
_MODULUS = {"m": Argument("the modulus")}
_NUMBER = {"x": Argument("the number")}

CATALOGUE = {
    "fib": Entry(FIBONACCI, "the Fibonacci number F(n)", _F, "1e6", _INDEX),
    "lucas": Entry(
        FIBONACCI,
        "the Lucas number L(n)",
        "L(0) = 2, L(1) = 1, L(n) = L(n-1) + L(n-2).",
        "1e6",
        _INDEX,
    ),
    "fib_pair": Entry(
        FIBONACCI, "F(n) and F(n+1)", _F, "100", _INDEX, fields=("value", "next"), pair_of="fib"
    ),
    "gibonacci": Entry(
        FIBONACCI, "G(n), with the Fibonacci recurrence", _G, "100 3 1", _INDEX | _SEEDS
    ),
    "double_fib": Entry(
        PAPER,
        "the double-recurrence Fibonacci number F(m, n)",
        "F(m, n) = F(m-1, n-1) + F(m-2, n-2), with F(m, 0) = F(0, m) = F(m) and\n"
        "F(m, 1) = F(1, m) = F(m+1).",
        "7 4",
        _CELL,
    ),
    "double_fib_ab": Entry(
        PAPER,
        "b F(n) F(|m-n|+2) + a F(n-1) F(|m-n|)",
        _F,
        "7 4 2 3",
        {
            "m": Argument("the first index", by_side((OVER_PHI,), (PHI,))),
            "n": Argument(
                "the second index", by_side((MINUS_PHI_SQUARED, ONE), (PHI_SQUARED, MINUS_ONE))
            ),
            "a": Argument("the factor of the second product", linear),
            "b": Argument("the factor of the first product", linear),
        },
    ),
    "spin": Entry(PAPER, "the spin function H(m, n)", SPIN, "2 1 --seeds 2,3,5,7", _CELL),
    "hosoya": Entry(
        PAPER,
        "entry n of row m of Hosoya's triangle",
        f"It is F(n+1) F(m-n+1), where {_F}",
        "10 0..10",
        {
            "m": Argument("the row", _DIAGONAL),
            "n": Argument("the place in it, from 0 to m", _DIAGONAL),
        },
    ),
    "weighted_sum": Entry(
        PAPER,
        "the sum of i G(i) for i = 1..n",
        _G,
        "100 2 1",
        {"n": Argument("the last i", _SUMMED)} | _SEEDS,
    ),
    "fib_convolution": Entry(
        PAPER,
        "the sum of F(j) F(n-j) for j = 0..n",
        _F,
        "100 --formula",
        {"n": Argument("the last j", with_roots(PHI, PHI))},
    ),
    "triangle_sum": Entry(
        PAPER,
        "the sum of H(i, j) over j <= i <= n",
        SPIN,
        "0..1000 --format bfile",
        {"n": Argument("the last i", _SUMMED)},
    ),
    "square_sum": Entry(
        PAPER,
        "the sum of H(i, j) over i, j <= n",
        SPIN,
        "1e100 --count-digits",
        {"n": Argument("the last i and j", _SUMMED)},
    ),
    "rectangle_sum": Entry(
        PAPER,
        "the sum of H(i, j) over i <= m, j <= n",
        SPIN,
        "100 30",
        {"m": Argument("the last i", _RECTANGLE), "n": Argument("the last j", _RECTANGLE)},
    ),
    "horadam": Entry(
        RECURRENCES,
        "the Horadam number W(n)",
        "W(0) = w0, W(1) = w1, W(n) = p W(n-1) - q W(n-2).",
        "100 0 1 1 -2",
        _LUCAS | {"w0": Argument("W(0)", linear), "w1": Argument("W(1)", linear)},
    ),
    "lucas_u": Entry(
        RECURRENCES,
        "the Lucas sequence U(n)",
        "U(0) = 0, U(1) = 1, U(n) = p U(n-1) - q U(n-2).",
        "100 2 -1",
        _LUCAS,
    ),
    "lucas_v": Entry(
        RECURRENCES,
        "the Lucas sequence V(n)",
        "V(0) = 2, V(1) = p, V(n) = p V(n-1) - q V(n-2).",
        "100 2 -1",
        _LUCAS,
    ),
    "linear_recurrence": Entry(
        RECURRENCES,
        "term n of any linear recurrence",
        _A,
        f"100 {_TRIBONACCI}",
        {"n": Argument("the index", of_signature)},
    ),
    "pisano_period": Entry(
        INVERSES,
        "the period of F modulo m",
        "The least k >= 1 with F(k) = 0 and F(k+1) = 1 modulo m.",
        "10^9+7",
        _MODULUS,
        has_form=False,
    ),
    "recurrence_period": Entry(
        INVERSES,
        "where a recurrence repeats modulo m",
        f"The least start and period with a(n + period) = a(n) modulo m for n >= start.\n{_A}",
        f"1000 {_TRIBONACCI}",
        _MODULUS,
        fields=("start", "period"),
        has_digits=False,
        has_form=False,
    ),
    "entry_point": Entry(
        INVERSES,
        "the least k >= 1 for which m divides F(k)",
        _F,
        "10^9+7",
        _MODULUS,
        has_form=False,
    ),
    "fib_index": Entry(
        INVERSES,
        "the least n >= 0 with F(n) = x, or none",
        _F,
        "1e100 --at-least",
        _NUMBER,
        has_digits=False,
        has_form=False,
    ),
    "zeckendorf": Entry(
        INVERSES,
        "the indices of the Fibonacci numbers that sum to x",
        "x = F(k1) + F(k2) + ..., where each k is at least 2, and no two are adjacent.",
        "100",
        _NUMBER,
        fields=("indices",),
        has_digits=False,
        has_form=False,
    ),
    "find_recurrence": Entry(
        INVERSES,
        "the shortest recurrence that yields some terms",
        f"{_A}\nOne with d initial terms needs 2d + 2 terms.",
        "0,1,2,5,12,29",
        {},
        fields=("signature", "initial"),
        has_digits=False,
        has_form=False,
    ),
}
