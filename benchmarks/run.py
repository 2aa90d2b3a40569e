"""Prints dfib's speed and memory as ratios to its peers in the same run, checking the results.

python benchmarks/run.py                    every section: about 12 minutes and 6 GiB
python benchmarks/run.py speed --up-to 1e7  one section, at smaller indices
"""

import argparse
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from statistics import median

import gmpy2
import peers
from harness import (
    Call,
    describe_machine,
    duration,
    heading,
    in_fresh_process,
    peak_bytes,
    race,
    row,
    threads,
    times,
)

import dfib
from dfib import forms

SEEDS = (2, 3, 5, 7)


def _indices(powers: range | tuple[int, ...], up_to: int) -> list[tuple[str, int]]:
    return [(f"10^{k}", 10**k) for k in powers if 10**k <= up_to]


def _on_one_thread(call: Call) -> object:
    with threads(1):
        return call()


def speed(up_to: int) -> None:
    others = peers.installed()
    columns = ["n", "`fib`", *others, "on one thread", "`lucas`", "`double_fib(n, 0.3 n)`"]
    heading("Speed-up of fib(n) over each peer, and of the others over gmpy2", columns)
    for n in (123_456_789 * 10**k // 10**8 | 1 for k in (2, 4, 5, 6, 7, 8, 9) if 10**k <= up_to):
        calls = {"dfib": partial(dfib.fib, n)}
        if n >= 10**6:
            calls["single"] = partial(_on_one_thread, calls["dfib"])
        calls |= {name: partial(peer.fib, n) for name, peer in others.items() if n <= peer.largest}
        spent, ratios = race(calls, seconds=2, agree=int)
        cells = [ratios.get(peer) for peer in others]
        cells.append(ratios["gmpy2"] / ratios["single"] if "single" in ratios else None)
        for name, *arguments in ("lucas", n), ("double_fib", n, 3 * n // 10):
            pair = {"dfib": dfib, "gmpy2": others["gmpy2"]}
            calls = {key: partial(getattr(owner, name), *arguments) for key, owner in pair.items()}
            cells.append(race(calls, seconds=1, agree=int)[1]["gmpy2"])
        row(f"{n:,}", duration(spent), *map(times, cells))


def avx2(up_to: int) -> None:
    if dfib.info()["kernel"] != "avx512":
        return
    heading("Speed-up of fib(n) on the AVX2 kernel", ["n", "dfib", "gmpy2"])
    for label, n in _indices((5, 6, 7, 8), up_to):
        program = f"""
            import dfib, gmpy2, harness
            calls = {{"dfib": lambda: dfib.fib({n}), "gmpy2": lambda: gmpy2.fib({n})}}
            ours, ratios = harness.race(calls, seconds=2, agree=int)
            print(ours, ratios["gmpy2"])
        """
        path = os.pathsep.join(sys.path)
        ours, ratio = in_fresh_process(program, DFIB_KERNEL="avx2", PYTHONPATH=path)
        row(label, duration(ours), times(ratio))


def first_call(up_to: int) -> None:
    heading("The first call of fib(n) in a fresh process", ["n", "first", "later"])
    for label, n in _indices((6, 7, 8), up_to):
        program = f"""
            import time, dfib
            for _ in range(4):
                start = time.perf_counter()
                dfib.fib({n})
                print(time.perf_counter() - start)
        """
        runs = [in_fresh_process(program) for _ in range(15)]
        first, warm = [run[0] for run in runs], [median(run[1:]) for run in runs]
        row(label, duration(median(first)), duration(median(warm)))
    program = """
        import time, gmpy2
        start = time.perf_counter()
        import dfib
        print(time.perf_counter() - start)
    """
    added = median(in_fresh_process(program)[0] for _ in range(15))
    print(f"\n`import dfib` adds {duration(added)} to `import gmpy2`.")


def sums(up_to: int) -> None:
    n = min(up_to, 10**8)
    heading(f"Speed-up over fib(n), at n = {n:,}", ["call", "speed-up"])
    calls: dict[str, Call] = {
        "fib(n)": lambda: dfib.fib(n),
        "weighted_sum(n)": lambda: dfib.weighted_sum(n),
        "fib_convolution(n)": lambda: dfib.fib_convolution(n),
        "triangle_sum(n)": lambda: dfib.triangle_sum(n),
        "square_sum(n, seeds)": lambda: dfib.square_sum(n, SEEDS),
        "spin(n, 0.3 n, seeds)": lambda: dfib.spin(n, 3 * n // 10, SEEDS),
        "spin(n, n / 1000, seeds)": lambda: dfib.spin(n, n // 1000, SEEDS),
        "spin(n, n / 20, seeds)": lambda: dfib.spin(n, n // 20, SEEDS),
        "rectangle_sum(n, 0.3 n, seeds)": lambda: dfib.rectangle_sum(n, 3 * n // 10, SEEDS),
    }
    for name, ratio in list(race(calls, seconds=8)[1].items())[1:]:
        row(f"`{name}`", times(1 / ratio))


def _additions(m: int, n: int) -> object:
    """As many additions as the table has cells, on numbers of its mean size."""
    x = gmpy2.fib(2 * m // 3)
    return [[x + x for _ in range(n + 1)] for _ in range(m + 1)]


def others(up_to: int) -> None:
    heading("Speed-up of other functions", ["call", "dfib", "peer", "speed-up"])
    pell = min(up_to, 5 * 10**7)
    cases: list[tuple[str, Call, str, Call]] = [
        (
            f"fib(10**18, mod={label})",
            partial(dfib.fib, 10**18, mod=modulus),
            "`gmpy2.lucasu_mod`",
            partial(gmpy2.lucasu_mod, 1, -1, 10**18, modulus),
        )
        for label, modulus in (("10**9 + 7", 10**9 + 7), ("2**521 - 1", 2**521 - 1))
    ]
    ours, theirs = partial(dfib.lucas_u, pell, 2, -1), partial(gmpy2.lucasu, 2, -1, pell)
    cases.append((f"lucas_u({pell:_}, 2, -1)", ours, "`gmpy2.lucasu`", theirs))
    for name, ours, peer, theirs in cases:
        spent, ratios = race({"dfib": ours, peer: theirs}, agree=int)
        row(f"`{name}`", duration(spent), peer, times(ratios[peer]))
    spent, ratios = race(
        {"dfib": lambda: dfib.table(500, 500), "adds": lambda: _additions(500, 500)}
    )
    row("`table(500, 500)`", duration(spent), "one `mpz` addition a cell", times(ratios["adds"]))
    for name, call in (
        ("forms.fib(10**100).leading_digits(20)", lambda: forms.fib(10**100).leading_digits(20)),
        (
            "pisano_period(4294967291 * 4294967279)",
            lambda: dfib.pisano_period(4294967291 * 4294967279),
        ),
    ):
        row(f"`{name}`", duration(race({"dfib": call}, seconds=1)[0]), "", "")


def digits(up_to: int) -> None:
    heading("Speed-up of all decimal digits of F(n)", ["n", "dfib", "gmpy2", "`decimal` module"])
    for label, n in _indices((4, 5, 6, 7, 8), up_to):
        calls: dict[str, Call] = {
            "dfib": lambda n=n: forms.fib(n).decimal(),
            "gmpy2": lambda n=n: gmpy2.fib(n).digits(),
            "decimal": partial(peers.fib_by_decimal_module, n),
        }
        ours, ratios = race(calls, seconds=1, agree=str)
        row(label, duration(ours), times(ratios["gmpy2"]), times(ratios.get("decimal")))


def memory(up_to: int) -> None:
    heading("Peak memory of the process, as a multiple of the output", ["call", "dfib", "gmpy2"])
    label, n = _indices(range(10), up_to)[-1]
    size = n * 0.69424 / 8
    for name in "fib", "lucas":
        peaks = (peak_bytes(f"{module}.{name}({n})") for module in ("dfib", "gmpy2"))
        row(f"`{name}({label})`", *(times(peak / size) for peak in peaks))
    row(
        f"`double_fib({label}, 0.3 n)`",
        times(peak_bytes(f"dfib.double_fib({n}, {3 * n // 10})") / size),
        "",
    )
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "digits")
        peak = peak_bytes(f"dfib.forms.fib({n}).write({path!r})")
        row(f"`forms.fib({label}).write(path)`", times(peak / os.path.getsize(path)), "")


def lean(up_to: int) -> None:
    heading("The lean plan", ["call", "speed-up over the usual plan", "memory / result"])
    label, n = _indices(range(10), up_to)[-1]
    size = n * 0.69424 / 8
    for name in "fib", "lucas":
        program = f"""
            import time, dfib
            for _ in range(3):
                start = time.perf_counter()
                dfib.{name}({n})
                print(time.perf_counter() - start)
        """
        limit = {"DFIB_MEMORY": f"{int(3.5 * size) >> 10}K"}
        ratio = median(
            min(in_fresh_process(program)) / min(in_fresh_process(program, **limit))
            for _ in range(3)
        )
        peak = peak_bytes(f"dfib.{name}({n})", **limit) - peak_bytes("dfib.fib(10**5)")
        row(f"`{name}({label})`", times(ratio), times(peak / size))


def scale(up_to: int) -> None:
    if up_to < 10**10:
        return
    heading("Past 2^32 bits", ["call", "time", "peak memory / result"])
    spent = race({"dfib": lambda: dfib.fib(10**10)}, seconds=1)[0]
    peak = peak_bytes("dfib.fib(10**10)") / (10**10 * 0.69424 / 8)
    row("`fib(10^10)`", duration(spent), times(peak))


def _wait_for_ctrl_c(call: Call, delay: float) -> float:
    """From the moment that SIGINT is due until KeyboardInterrupt; 0 if the call ends first."""
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    due = time.perf_counter() + delay
    timer.start()
    try:
        call()
        timer.cancel()
        timer.join()
    except KeyboardInterrupt:
        return time.perf_counter() - due
    return 0.0


def interrupts(up_to: int) -> None:
    heading("The longest wait for KeyboardInterrupt, of 6 presses", ["call", "wait"])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    n = min(up_to, 10**9)
    for name, call, seconds in (
        (f"fib({n:_})", lambda: dfib.fib(n), n * 1e-9),
        (f"forms.fib({n // 10:_}).decimal()", lambda: forms.fib(n // 10).decimal(), n * 1.2e-10),
        (
            "fib(10**1000, mod=2**10**8 - 3)",
            lambda: dfib.fib(10**1000, mod=(gmpy2.mpz(1) << 10**8) - 3),
            4,
        ),
        (
            "forms.fib(10**100).leading_digits(10**7)",
            lambda: forms.fib(10**100).leading_digits(10**7),
            2,
        ),
    ):
        waits = [_wait_for_ctrl_c(call, seconds * (k + 0.5) / 6) for k in range(6)]
        row(f"`{name}`", duration(max(waits)))


SECTIONS: dict[str, Callable[[int], None]] = {
    section.__name__.replace("_", "-"): section
    for section in (speed, avx2, first_call, sums, others, digits, memory, lean, scale, interrupts)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--up-to", type=float, default=1e10, help="the largest index")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    print(describe_machine())
    for name in options.sections or SECTIONS:
        SECTIONS[name](int(options.up_to))


if __name__ == "__main__":
    main()
