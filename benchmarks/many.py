"""Runs, arrays, the command line's ranges, residues and small calls, each beside a plain way.

python benchmarks/many.py [SECTION...]    about 4 minutes in all
"""

import os
import random
import subprocess
import sys
import timeit
from collections import deque
from functools import partial
from statistics import median

import gmpy2
import numpy as np
from gmpy2 import mpz
from harness import Call, describe_machine, duration, heading, peak_bytes, race, row, times

import dfib
from dfib import arrays

SEEDS = (2, 3, 5, 7)


def runs() -> None:
    heading("10^4 terms from index 10^6", ["run", "dfib", "speed-up over bare additions"])
    span, start = range(10**6, 10**6 + 10**4), dfib.fib_pair(10**6)

    def additions() -> None:
        a, b = start
        for _ in span:
            a, b = b, a + b

    for label, function, *arguments in (
        ("fib(n)", dfib.fib, span),
        ("double_fib(n, 300_000)", dfib.double_fib, span, 300_000),
        ("spin(1_010_000, n, seeds)", dfib.spin, 1_010_000, span, SEEDS),
        ("fib_convolution(n)", dfib.fib_convolution, span),
        ("triangle_sum(n)", dfib.triangle_sum, span),
        ("rectangle_sum(n, 300_000)", dfib.rectangle_sum, span, 300_000),
        ("rectangle_sum(1_010_000, n)", dfib.rectangle_sum, 1_010_000, span),
    ):
        run = partial(dfib.sequence, function, *arguments)
        spent, ratios = race(
            {"dfib": lambda run=run: deque(run(), 0), "bare": additions}, seconds=2
        )
        row(f"`{label}`", duration(spent), times(ratios["bare"]))


def _output(*words: str) -> int:
    """The length of what a whole process prints into a pipe."""
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, env=environment) as job:
        assert job.stdout
        return sum(map(len, iter(partial(job.stdout.read, 1 << 20), b"")))


def commands() -> None:
    heading("Whole processes, into a pipe", ["command", "dfib", "peer", "speed-up"])
    loop = "a, b = {}\nfor _ in range({}):\n print(a)\n a, b = b, {}"
    exact = "from gmpy2 import mpz\n" + loop.format("mpz(0), mpz(1)", 60_001, "a + b")
    for line, peer, program in (
        ("fib 0..60000", "a gmpy2 loop", exact),
        (
            "fib 0..1e6 --mod 10^9+7",
            "a Python loop",
            loop.format("0, 1", 10**6 + 1, "(a + b) % (10**9 + 7)"),
        ),
    ):
        calls = {"dfib": partial(_output, "-m", "dfib", *line.split())}
        spent, ratios = race(calls | {peer: partial(_output, "-c", program)}, seconds=5, agree=int)
        row(f"`dfib {line}`", duration(spent), peer, times(ratios[peer]))


def _numpy_table(size: int, modulus: int) -> object:
    t = np.empty((size + 1, size + 1), np.uint64)
    edge = [0, 1]
    while len(edge) < size + 2:
        edge.append((edge[-1] + edge[-2]) % modulus)
    t[0] = t[:, 0] = edge[:-1]
    t[1] = t[:, 1] = edge[1:]
    for i in range(2, size + 1):
        t[i, 2:] = (t[i - 1, 1:-1] + t[i - 2, :-2]) % modulus
    return t


def array() -> None:
    heading("Arrays", ["call", "dfib", "peer", "speed-up"])
    rng = np.random.default_rng(0)
    n, mod = rng.integers(2**59, 2**60, 10**6), rng.integers(2**39, 2**40, 10**6)
    pairs = list(zip(n.tolist(), mod.tolist(), strict=True))
    cases: list[tuple[str, Call, str, Call]] = [
        (
            "`arrays.fib` of 10^6 60-bit indices and 40-bit moduli",
            lambda: arrays.fib(n, mod=mod),
            "a loop over `dfib.fib`",
            lambda: [dfib.fib(k, mod=m) for k, m in pairs],
        ),
        (
            "`arrays.table(2000, 2000, mod=1000)`",
            lambda: arrays.table(2000, 2000, mod=1000),
            "NumPy, a row at a time",
            lambda: _numpy_table(2000, 1000),
        ),
    ]
    for label, ours, peer, theirs in cases:
        spent, ratios = race(
            {"dfib": ours, peer: theirs}, agree=lambda x: np.array(x, "u8").tobytes()
        )
        row(label, duration(spent), peer, times(ratios[peer]))
    peak = peak_bytes("dfib.arrays.table(2000, 2000, mod=1000)") - peak_bytes("dfib.arrays")
    print(f"\nThe table takes {times(peak / 8 / 2001**2)} its own size in memory.")


def residues() -> None:
    against = ["`fib`", "`lucas_v`"]
    faster = ["V(3, 1)", "U(3, 1)", "V(3, 5)", "U(3, 5)", "V, long p and q", "U, long p and q"]
    faster.append("V(4, 1) at 2^k")
    title = "Residues: speed-ups over `gmpy2.powmod(3, n, m)`, then over gmpy2's Lucas sequences"
    heading(title, ["bits in m", *against, *faster])
    rng = random.Random(0)
    for bits in 65, 120, 256, 300, 521, 1024, 4096, 8000, 16_000, 64_000, 100_000, 10**6:
        m = gmpy2.next_prime(1000) * mpz(rng.getrandbits(bits - 10) | 1 << bits - 11 | 1)
        n = mpz(rng.getrandbits(min(bits, 256 if bits < 10**4 else 60)))
        calls = {
            "powmod": partial(gmpy2.powmod, 3, n, m),
            "fib": partial(dfib.fib, n, mod=m),
            "v": partial(dfib.lucas_v, n, 3, 1, mod=m),
        }
        ratios = race(calls, seconds=0.5)[1]
        cells = [times(1 / ratios["fib"]), times(1 / ratios["v"])]
        v, u = (dfib.lucas_v, gmpy2.lucasv_mod), (dfib.lucas_u, gmpy2.lucasu_mod)
        k = n if bits < 10**6 else n >> 30
        rules = (3, 1), (3, 5), (mpz(rng.randrange(m)), mpz(rng.randrange(m)))
        jobs = [(*kind, k, *rule) for rule in rules for kind in (v, u)]
        for ours, theirs, index, p, q in [*jobs, (*v, 1 << k.bit_length(), 4, 1)]:
            calls = {"dfib": partial(ours, index, p, q, mod=m), "": partial(theirs, p, q, index, m)}
            cells.append(times(race(calls, seconds=0.2, agree=int)[1][""]))
        row(f"{bits:,}", *cells)


def small() -> None:
    heading("Small calls", ["call", "dfib", "speed-up over the formula on gmpy2"])

    def gibonacci(n: int, g0: int, g1: int) -> object:
        at, before = gmpy2.fib2(n)
        return g0 * before + g1 * at

    def double_fib(m: int, n: int) -> object:
        (at_n, before_n), (at_gap, before_gap) = gmpy2.fib2(n), gmpy2.fib2(m - n)
        return at_n * (2 * at_gap + before_gap) + before_n * at_gap

    for name, arguments, theirs in (
        ("double_fib", (100, 30), partial(double_fib, 100, 30)),
        ("gibonacci", (100, 3, 1), partial(gibonacci, 100, 3, 1)),
        ("lucas_u", (100, 2, -1), partial(gmpy2.lucasu, 2, -1, 100)),
    ):
        calls = {"dfib": partial(getattr(dfib, name), *arguments), "": theirs}
        spent, ratios = race(calls, seconds=1, agree=int)
        row(f"`{name}{arguments}`", duration(spent), times(ratios[""]))


def bare() -> None:
    """With `timeit`, since a wrapper's own time would hide the difference."""
    heading("Bare calls, as a speed-up over gmpy2", ["n", "`fib`", "`lucas`", "`decimal()`"])
    setup = "from dfib import fib, lucas; from dfib.forms import fib as form\n"
    setup += "from gmpy2 import fib as their_fib, lucas as their_lucas"

    def speed_up(*statements: str) -> str:
        ours, theirs = (timeit.Timer(statement, setup) for statement in statements)
        count = 1 + int(0.1 / ours.timeit(50))
        return times(median(theirs.timeit(count) / ours.timeit(count) for _ in range(41)))

    for n in 100, 200, 500, 1000, 2001, 10**4, 24_000, 40_000:
        values = (speed_up(f"{name}({n})", f"their_{name}({n})") for name in ("fib", "lucas"))
        row(f"{n:,}", *values, speed_up(f"form({n}).decimal()", f"their_fib({n}).digits()"))


def formulas() -> None:
    heading("Definitions and proofs", ["text", "time"])
    for function, text in (
        (dfib.CFiniteSequence.parse, "x/(1-2x-x^2)"),
        (dfib.CFiniteSequence.parse, "Sum_{k=1..n} F(k)^3"),
        (dfib.prove, "F(n)^2 - F(n-r)*F(n+r) = (-1)^(n-r)*F(r)^2"),
        (dfib.prove, "lucas_u(2n,p,q) = lucas_u(n,p,q)*lucas_v(n,p,q)"),
        (dfib.prove, "Sum_{k=0..n} binomial(n,k)*F(m)^k*F(m-1)^(n-k)*F(k) = F(m*n)"),
        (dfib.prove, "Sum_{k=1..n} 1/(F(k)*F(k+2)) = 1 - 1/(F(n+1)*F(n+2))"),
        (dfib.prove, "F(n) < (7/4)^n"),
        (dfib.prove, "triangle_sum(m) = 2/5*(m*L(m+3) - L(m+4) + 2*F(m+2)) + 2"),
    ):
        row(f"`{text}`", duration(race({"": partial(function, text)}, seconds=0.5)[0]))


if __name__ == "__main__":
    print(describe_machine())
    for section in runs, commands, array, residues, small, bare, formulas:
        if section.__name__ in sys.argv or len(sys.argv) == 1:
            section()
