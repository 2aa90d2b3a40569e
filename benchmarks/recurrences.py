"""Linear recurrences, beside `fib` of the same size and beside each peer that is installed.

python benchmarks/recurrences.py    about 4 minutes
"""

import random
from contextlib import suppress
from functools import partial

import flint
import gmpy2
from harness import Call, describe_machine, duration, heading, peak_bytes, race, row, times

import dfib
from dfib import forms

PRIME = 998244353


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
    columns = ["signature", "n", "dfib", "time / `fib`", "digits / value", "memory / result"]
    heading("Exact members, and the speed-up over each peer", columns + peers)
    for order, power in (3, 6), (3, 8), (10, 5), (10, 7):
        arguments = 10**power, [1] * order, [0] * (order - 1) + [1]
        value = partial(dfib.linear_recurrence, *arguments)
        bits = value().bit_length()
        calls: dict[str, Call] = {
            "dfib": value,
            "fib": partial(dfib.fib, int(bits / 0.694242)),
            "digits": forms.linear_recurrence(*arguments).decimal,
        }
        spent, own = race(calls, seconds=8)
        ratios = race({"dfib": value} | exact_peers(*arguments), seconds=1, agree=int)[1]
        idle = peak_bytes("dfib.linear_recurrence")
        memory = (peak_bytes(f"dfib.linear_recurrence{arguments}") - idle) / (bits / 8)
        ours = times(1 / own["fib"]), times(own["digits"]), times(memory if power > 6 else None)
        theirs = (times(ratios.get(peer)) for peer in peers)
        row(f"{order} ones", f"10^{power}", duration(spent), *ours, *theirs)


def modular() -> None:
    heading(f"Index 10^18 modulo {PRIME}", ["order", "dfib", "python-flint's `pow_mod`"])
    rng = random.Random(0)
    for order in 3, 10, 30, 100, 1000, 10**4, 10**5:
        signature, initial = ([rng.randrange(1, PRIME) for _ in range(order)] for _ in range(2))
        characteristic = flint.nmod_poly([-c for c in reversed(signature)] + [1], PRIME)
        ours = partial(dfib.linear_recurrence, 10**18, signature, initial, mod=PRIME)
        theirs = partial(flint.nmod_poly([0, 1], PRIME).pow_mod, 10**18, characteristic)
        if sum(c * a for c, a in zip(theirs().coeffs(), initial, strict=False)) != int(ours()):
            raise SystemExit(f"the results differ at order {order}")
        spent, ratios = race({"dfib": ours, "flint": theirs}, seconds=1)
        row(f"{order:,}", duration(spent), times(ratios["flint"]))


def indices() -> None:
    heading("Indices", ["call", "dfib", "time / `fib`"])
    x = dfib.fib(10**8)
    spent, ratios = race({"dfib": lambda: dfib.fib_index(x), "fib": lambda: dfib.fib(10**8)})
    row("`fib_index` of F(10^8)", duration(spent), times(1 / ratios["fib"]))
    million = gmpy2.mpz_random(gmpy2.random_state(0), gmpy2.mpz(10) ** 10**6)
    row(
        "`zeckendorf` of a million digits",
        duration(race({"": lambda: dfib.zeckendorf(million)})[0]),
        "",
    )


if __name__ == "__main__":
    print(describe_machine())
    modular()
    indices()
    exact()
