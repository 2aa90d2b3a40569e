"""Linear recurrences, beside `fib` of the same size and beside each peer that is installed.

python benchmarks/recurrences.py          about 5 minutes
python benchmarks/recurrences.py exact    one section
"""

import random
import sys
from collections import deque
from contextlib import suppress
from functools import partial
from itertools import product

import flint
import gmpy2
import numpy
from harness import Call, describe_machine, duration, heading, peak_bytes, race, row, times

import dfib
from dfib import forms

PRIME = 998244353  # it has roots of unity of its own
PRIMES = {"998244353": PRIME, "10^9 + 7": 10**9 + 7}


def by_flint(n: int, signature: list[int], initial: list[int]) -> object:
    characteristic = flint.fmpz_poly([-c for c in reversed(signature)] + [1])
    power = flint.fmpz_poly([1])
    for bit in f"{n:b}":
        power = (power * power).left_shift(int(bit)) % characteristic
    return sum(c * a for c, a in zip(power.coeffs(), initial, strict=False))


def exact_peers(n: int, signature: list[int], initial: list[int]) -> dict[str, Call]:
    peers: dict[str, Call] = {"python-flint": partial(by_flint, n, signature, initial)}
    with suppress(ImportError):
        import cypari2

        pari = cypari2.Pari(size=1 << 31)
        x = pari.Mod(pari("x"), pari.Pol([1] + [-c for c in signature]))
        peers["PARI/GP"] = lambda: (x**n).lift().Vecrev(len(initial)) * pari.Col(initial)
    with suppress(ImportError):
        from sympy.discrete.recurrences import linrec

        if n * len(signature) <= 3 * 10**6:
            peers["SymPy"] = partial(linrec, signature, initial, n)
    return peers


def exact() -> None:
    peers = ["PARI/GP", "python-flint", "SymPy"]
    columns = ["signature", "n", "dfib", "`fib`", "digits", "memory / result"]
    heading("Exact terms, and the speed-up over each peer", columns + peers)
    sizes = (3, 6), (3, 8), (10, 5), (10, 7), (17, 6), (40, 6), (200, 5), (200, 6)
    cases = [(f"{order} ones", [1] * order, power) for order, power in sizes]
    cases.append(("38 zeros, 1, 7", [0] * 38 + [1, 7], 7))  # its roots have nearly one size
    for label, signature, power in cases:
        arguments = 10**power, signature, [0] * (len(signature) - 1) + [1]
        value = partial(dfib.linear_recurrence, *arguments)
        bits = value().bit_length()
        calls: dict[str, Call] = {
            "dfib": value,
            "fib": partial(dfib.fib, int(bits / 0.694242)),
            "digits": forms.linear_recurrence(*arguments).decimal,
        }
        spent, own = race(calls, seconds=3)
        ratios = race({"dfib": value} | exact_peers(*arguments), seconds=1, agree=int)[1]
        idle = peak_bytes("dfib.linear_recurrence")
        memory = (peak_bytes(f"dfib.linear_recurrence{arguments}") - idle) / (bits / 8)
        ours = times(own["fib"]), times(1 / own["digits"]), times(memory if power > 6 else None)
        theirs = (times(ratios.get(peer)) for peer in peers)
        row(label, f"10^{power}", duration(spent), *ours, *theirs)


def _modular_cells(order: int, prime: int) -> tuple[str, str]:
    rng = random.Random(order)
    signature, initial = ([rng.randrange(1, prime) for _ in range(order)] for _ in range(2))
    characteristic = flint.nmod_poly([-c for c in reversed(signature)] + [1], prime)
    ours = partial(dfib.linear_recurrence, 10**18, signature, initial, mod=prime)
    theirs = partial(flint.nmod_poly([0, 1], prime).pow_mod, 10**18, characteristic)
    if sum(c * a for c, a in zip(theirs().coeffs(), initial, strict=False)) != int(ours()):
        raise SystemExit(f"the results differ at order {order}")
    spent, ratios = race({"dfib": ours, "flint": theirs}, seconds=1)
    return duration(spent), times(ratios["flint"])


def modular() -> None:
    columns = ["order"] + [cell for name in PRIMES for cell in (f"modulo {name}", "speed-up")]
    heading("Index 10^18, beside python-flint's `pow_mod`", columns)
    for order in 3, 10, 30, 100, 1000, 10**4, 10**5:
        row(f"{order:,}", *(cell for p in PRIMES.values() for cell in _modular_cells(order, p)))


def _consumed(*arguments: object, **keywords: object) -> None:
    deque(dfib.sequence(dfib.linear_recurrence, *arguments, **keywords), maxlen=0)


def _stepped(signature: list[int], initial: list[int], count: int) -> None:
    terms = [gmpy2.mpz(a) for a in initial]
    lags = [(-lag, gmpy2.mpz(c)) for lag, c in enumerate(signature, 1) if c]
    for _ in range(count - len(terms)):
        terms.append(sum(c * terms[back] for back, c in lags))


def runs() -> None:
    heading("Runs of a long recurrence", ["run", "dfib", "beside", "speed-up"])
    rng = random.Random(0)

    def compare(label: str, ours: Call, beside: str, other: Call) -> None:
        spent, ratios = race({"dfib": ours, "other": other}, seconds=1)
        row(label, duration(spent), beside, times(ratios["other"]))

    for order, (name, prime) in product((1000, 10**4, 10**5), PRIMES.items()):
        rule = [[rng.randrange(1, prime) for _ in range(order)] for _ in range(2)]
        run = partial(_consumed, range(10**18, 10**18 + 5 * order), *rule, mod=prime)
        one = partial(dfib.linear_recurrence, 10**18, *rule, mod=prime)
        compare(f"5d residues from 10^18, at order {order:,} modulo {name}", run, "one term", one)
    lagged = [1] + [0] * 9998 + [1], [1] * 10**4
    run = partial(_consumed, range(50_000), *lagged)
    loop = partial(_stepped, *lagged, 50_000)
    compare("50,000 exact terms at order 10,000", run, "a Python loop", loop)
    for step, count, mod in (3, 2000, None), (3, 10**4, PRIME), (10**6, 10**4, PRIME):
        span = range(0, step * count, step)
        past, at = (partial(_consumed, span, [1] * d, [1] * d, mod=mod) for d in (65, 64))
        kind = "residues" if mod else "exact terms"
        compare(f"{count:,} {kind} at stride {step:,} and order 65", past, "order 64", at)


def guessing_and_arrays() -> None:
    heading("Guessing and arrays", ["job", "dfib", "peer", "speed-up"])
    rng = random.Random(0)
    terms = [rng.randrange(PRIME) for _ in range(10**5)]
    calls: dict[str, Call] = {
        "flint": partial(flint.fmpz_mod_poly_ctx(PRIME).minpoly, terms),
        "modulo 998244353": partial(dfib.find_recurrence, terms, mod=PRIME),
        "over the integers": partial(dfib.find_recurrence, terms),
    }
    spent, ratios = race(calls, seconds=1)
    for kind in list(calls)[1:]:
        cells = duration(spent * ratios[kind]), "python-flint's `minpoly`", times(1 / ratios[kind])
        row(f"`find_recurrence` of 10^5 terms, {kind}", *cells)
    perrin, n = ((0, 1, 1), (3, 0, 2)), numpy.arange(1, 10**6 + 1)
    calls = {
        "dfib": partial(dfib.arrays.linear_recurrence, n, *perrin, mod=n),
        "loop": lambda: [dfib.linear_recurrence(i, *perrin, mod=i) for i in n.tolist()],
    }
    spent, ratios = race(calls, agree=lambda found: list(map(int, found)))
    row("Perrin's term n modulo n, to 10^6", duration(spent), "a loop", times(ratios["loop"]))


def indices() -> None:
    heading("Indices", ["call", "dfib", "speed-up over `fib`"])
    x = dfib.fib(10**8)
    spent, ratios = race({"dfib": lambda: dfib.fib_index(x), "fib": lambda: dfib.fib(10**8)})
    row("`fib_index` of F(10^8)", duration(spent), times(ratios["fib"]))
    million = gmpy2.mpz_random(gmpy2.random_state(0), gmpy2.mpz(10) ** 10**6)
    row(
        "`zeckendorf` of a million digits",
        duration(race({"": lambda: dfib.zeckendorf(million)})[0]),
        "",
    )


if __name__ == "__main__":
    print(describe_machine())
    for section in modular, runs, guessing_and_arrays, indices, exact:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
