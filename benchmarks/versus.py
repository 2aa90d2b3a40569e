"""Races this dfib against another install of it, in turns, and prints how many times faster it is.

python benchmarks/versus.py OTHER/bin/python                 every section
python benchmarks/versus.py OTHER/bin/python fib             one of them
python benchmarks/versus.py OTHER/bin/python "fib(10**7)"    any call

Both get the same environment, so DFIB_KERNEL and the like apply to both.
"""

import argparse
import subprocess
import sys
from statistics import geometric_mean, median

from harness import describe_machine, duration, heading, row, times

# Reads a count and a call, makes the call so often, and prints its time and a hash of its result.
WORKER = """
import contextlib, io, random, sys, time
from dfib import *
from dfib._cli.main import main
rng = random.Random(0)
words = [rng.getrandbits(60) | 1 << 59 for _ in range(100)]
def recurrence(order, modulus, known={}):

    if (order, modulus) not in known:
        rng = random.Random(order)
        known[order, modulus] = [[rng.randrange(1, modulus) for _ in range(order)] for _ in "ab"]
    return known[order, modulus]
def far_term(order, modulus):
    return linear_recurrence(10**18, *recurrence(order, modulus), mod=modulus)
def ones(order, n):
    return linear_recurrence(n, [1] * order, [0] * (order - 1) + [1])
def command(line):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())) as out:
        main(line.split())
    return out.buffer.getvalue()
for line in sys.stdin:
    count, text = line.split(" ", 1)
    call, start = eval("lambda: " + text), time.perf_counter()
    for _ in range(int(count)):
        result = None
        result = call()
    spent = (time.perf_counter() - start) / int(count)
    print(spent, len(result) if isinstance(result, (str, bytes)) else hash(result), flush=True)
    del result
"""


def _spread(template: str, low: float, high: float) -> list[str]:
    """Eight odd indices, evenly through that ratio, so that no one transform length decides."""
    return [template.format(int(low * (high / low) ** ((i + 0.5) / 8)) | 1) for i in range(8)]


def _decades(template: str, *powers: int) -> dict[str, list[str]]:
    """Through a factor of two about each power of ten."""
    return {
        template.format(f"10^{k}"): _spread(template, 10**k / 2**0.5, 10**k * 2**0.5)
        for k in powers
    }


def _each(*calls: str) -> dict[str, list[str]]:
    return {call: [call] for call in calls}


SECTIONS = {
    "small": _each(
        "fib(100)",
        "fib(10**4)",
        "fib_pair(100)",
        "fib(10**18, mod=10**9 + 7)",
        "fib(10**18, mod=2**521 - 1)",
        "double_fib(100, 30)",
        "square_sum(100)",
        "forms.fib(10**4).decimal()",
        "forms.fib(10**100).leading_digits(20)",
    ),
    "horadam": _each(
        *(f"lucas_u(10**{k}, 2, -1)" for k in range(2, 9)),
        *(f"horadam(10**{k}, 3, 10**9, 3, 5)" for k in (2, 4, 5, 7)),
        "lucas_v(10**4, 3**1000, 7)",
        "lucas_v(10**18, 3, 5, mod=10**9 + 7)",
        "horadam(10**50, 7, 7, 3, 2)",
    ),
    "orders": _each(
        *(
            f"far_term({order}, {modulus})"
            for modulus in ("998244353", "10**9 + 7", "2**64 - 59")
            for order in (3, 10, 30, 100, 1000, 10**4, 10**5)
        ),
        *(f"far_term({order}, 2**127 - 1)" for order in (3, 30, 1000)),
        *(f"ones({order}, {n})" for order, n in ((3, 100), (10, 10**7), (17, 10**6), (200, 10**5))),
    ),
    "periods": _each(
        "sum(map(pisano_period, range(1, 10**5 + 1)))", "sum(map(pisano_period, words))"
    ),
    "ranges": _each("command('fib 1..20000 --leading 1')"),
    "fib": {"fib(30,000 to 90,000)": _spread("fib({})", 30_000, 90_000)}
    | _decades("fib({})", 5, 6, 7, 8),
    "huge": _decades("fib({})", 9),
    "digits": _decades("forms.fib({}).decimal()", 5, 6, 7, 8),
    "kernel": _decades("lucas({})", 5, 6, 8)
    | _decades("lucas({} + 1)", 5, 6, 8)
    | _decades("fib_pair({})", 5, 7)
    | _decades("double_fib({}, 10**5)", 6, 8),
}


class Worker:
    def __init__(self, python: str) -> None:
        self._process = subprocess.Popen(
            [python, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def time(self, call: str, count: int = 1) -> tuple[float, str]:
        assert self._process.stdin and self._process.stdout
        print(count, call, file=self._process.stdin, flush=True)
        seconds, digest = self._process.stdout.readline().split()
        return float(seconds), digest


def race(ours: Worker, theirs: Worker, call: str, seconds: float) -> tuple[float, float]:
    """Our median time, and the median ratio of theirs to ours over at least three rounds."""
    if ours.time(call)[1] != theirs.time(call)[1]:
        raise SystemExit(f"the results of {call} differ")
    count, rounds = max(1, int(0.005 / ours.time(call)[0])), []
    while len(rounds) < 3 or count * sum(map(sum, rounds)) < seconds:
        turn = -1 if len(rounds) % 2 else 1
        rounds.append([worker.time(call, count)[0] for worker in (ours, theirs)[::turn]][::turn])
    return median(a for a, _ in rounds), median(b / a for a, b in rounds)


def import_seconds(python: str) -> float:
    program = "import gmpy2; from time import time; t = time(); import dfib; print(time() - t)"
    return float(subprocess.check_output([python, "-c", program]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("python", help="an interpreter that has the other dfib")
    parser.add_argument("jobs", nargs="*", help=f"calls, or from: import, {', '.join(SECTIONS)}")
    parser.add_argument("--seconds", type=float, default=1.5, help="for each call")
    options = parser.parse_args()
    print(describe_machine())
    heading("Speed-up over the other install", ["call", "time", "speed-up", "least"])
    ours, theirs = Worker(sys.executable), Worker(options.python)
    for job in options.jobs or ["import", *SECTIONS]:
        if job == "import":
            pairs = [
                (import_seconds(sys.executable), import_seconds(options.python)) for _ in range(15)
            ]
            row(
                "`import dfib`",
                duration(median(a for a, _ in pairs)),
                times(median(b / a for a, b in pairs)),
            )
            continue
        for label, calls in SECTIONS.get(job, _each(job)).items():
            spent, ratios = zip(
                *(race(ours, theirs, c, options.seconds) for c in calls), strict=True
            )
            row(
                f"`{label}`",
                duration(median(spent)),
                times(geometric_mean(ratios)),
                times(min(ratios)),
            )


if __name__ == "__main__":
    main()
