"""What each subcommand is, in the words of its help."""

from typing import NamedTuple


class Command(NamedTuple):
    summary: str
    definition: str
    example: str
    meanings: dict[str, str] = {}  # noqa: RUF012  (of arguments, where MEANINGS does not fit)


MEANINGS = {
    "n": "the index",
    "m": "the first index",
    "g0": "G(0)",
    "g1": "G(1)",
    "w0": "W(0)",
    "w1": "W(1)",
    "p": "the coefficient of the term before",
    "q": "minus the coefficient of the term before that",
    "a": "the factor of the second product",
    "b": "the factor of the first product",
    "x": "the number",
}

_F = "F(0) = 0, F(1) = 1, F(n) = F(n-1) + F(n-2)."
_G = "G(0) = g0, G(1) = g1, G(n) = G(n-1) + G(n-2)."
_H = (
    "H(i, j) = H(i-1, j-1) + H(i-2, j-2). Rows and columns 0 and 1 follow the Fibonacci rule,\n"
    "from the seeds H(0,0), H(1,0), H(1,1) and H(0,1)."
)
_A = "a(n) = C1 a(n-1) + C2 a(n-2) + ..., after the initial terms a(0), a(1), ..."
_TRIBONACCI = "--signature 1,1,1 --initial 0,0,1"

_SIGNED = {"n": "the index, which may be negative"}
_PAIR = {"n": "the second index"}
_LAST = {"m": "the last i", "n": "the last j"}
_MODULUS = {"m": "the modulus"}

VALUES = {
    "fib": Command("the Fibonacci number F(n)", _F, "1e6", _SIGNED),
    "lucas": Command(
        "the Lucas number L(n)", "L(0) = 2, L(1) = 1, L(n) = L(n-1) + L(n-2).", "1e6", _SIGNED
    ),
    "fib-pair": Command("F(n) and F(n+1)", _F, "100", _SIGNED),
    "gibonacci": Command("G(n), with the Fibonacci recurrence", _G, "100 3 1", _SIGNED),
    "double-fib": Command(
        "the double-recurrence Fibonacci number F(m, n)",
        "F(m, n) = F(m-1, n-1) + F(m-2, n-2), with F(m, 0) = F(0, m) = F(m) and\n"
        "F(m, 1) = F(1, m) = F(m+1).",
        "7 4",
        _PAIR,
    ),
    "double-fib-ab": Command("b F(n) F(|m-n|+2) + a F(n-1) F(|m-n|)", _F, "7 4 2 3", _PAIR),
    "spin": Command("the spin function H(m, n)", _H, "2 1 --seeds 2,3,5,7", _PAIR),
    "hosoya": Command(
        "entry n of row m of Hosoya's triangle",
        f"It is F(n+1) F(m-n+1), where {_F}",
        "10 0..10",
        {"m": "the row", "n": "the place in it, from 0 to m"},
    ),
    "weighted-sum": Command("the sum of i G(i) for i = 1..n", _G, "100 2 1", {"n": "the last i"}),
    "fib-convolution": Command("the sum of F(j) F(n-j) for j = 0..n", _F, "100 --formula", _LAST),
    "triangle-sum": Command(
        "the sum of H(i, j) over j <= i <= n", _H, "0..1000 --format bfile", {"n": "the last i"}
    ),
    "square-sum": Command(
        "the sum of H(i, j) over i, j <= n", _H, "1e100 --count-digits", {"n": "the last i and j"}
    ),
    "rectangle-sum": Command("the sum of H(i, j) over i <= m, j <= n", _H, "100 30", _LAST),
    "horadam": Command(
        "the Horadam number W(n)",
        "W(0) = w0, W(1) = w1, W(n) = p W(n-1) - q W(n-2).",
        "100 0 1 1 -2",
    ),
    "lucas-u": Command(
        "the Lucas sequence U(n)", "U(0) = 0, U(1) = 1, U(n) = p U(n-1) - q U(n-2).", "100 2 -1"
    ),
    "lucas-v": Command(
        "the Lucas sequence V(n)", "V(0) = 2, V(1) = p, V(n) = p V(n-1) - q V(n-2).", "100 2 -1"
    ),
    "linear-recurrence": Command("term n of any linear recurrence", _A, f"100 {_TRIBONACCI}"),
    "pisano-period": Command(
        "the period of F modulo m",
        "The least k >= 1 with F(k) = 0 and F(k+1) = 1 modulo m.",
        "10^9+7",
        _MODULUS,
    ),
    "recurrence-period": Command(
        "where a recurrence repeats modulo m",
        f"The least start and period with a(n + period) = a(n) modulo m for n >= start.\n{_A}",
        f"1000 {_TRIBONACCI}",
        _MODULUS,
    ),
    "entry-point": Command("the least k >= 1 for which m divides F(k)", _F, "10^9+7", _MODULUS),
    "fib-index": Command("the least n >= 0 with F(n) = x, or none", _F, "1e100 --at-least"),
    "zeckendorf": Command(
        "the indices of the Fibonacci numbers that sum to x",
        "x = F(k1) + F(k2) + ..., where each k is at least 2, and no two are adjacent.",
        "100",
    ),
    "find-recurrence": Command(
        "the shortest recurrence that yields some terms",
        f"{_A}\nOne with d initial terms needs 2d + 2 terms.",
        "0,1,2,5,12,29",
    ),
}

OTHERS = {
    "table": Command("H(i, j) for i <= m across and j <= n upwards", _H, "7 7", _LAST),
    "plot": Command(
        "a heat map of H(i, j): residues, or log size", _H, "300 300 --mod 5 -o f.png", _LAST
    ),
    "info": Command("the versions, the kernel and the number of threads", "", ""),
    "completion": Command(
        "a script that completes these commands in a shell",
        "Save it where the shell looks for completions, or source it.",
        "bash > ~/.local/share/bash-completion/completions/dfib",
    ),
}
