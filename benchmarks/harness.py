"""Interleaved timing, fresh processes and tables, for the benchmarks in this folder."""

import os
import platform
import random
import subprocess
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from statistics import median

import gmpy2

import dfib

Call = Callable[[], object]

_BATCH_SECONDS = 0.005  # quick calls are timed in batches this long
_LONG_ROUND_SECONDS = 8  # a round that takes longer is not repeated
_ORDER = random.Random(0)


def _seconds(call: Call, repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return (time.perf_counter() - start) / repeats


def race(
    calls: dict[str, Call], *, seconds: float = 3.0, agree: Callable[[object], object] | None = None
) -> tuple[float, dict[str, float]]:
    """The first call's median time, and the median ratio of each call's time to it.

    The calls take turns in shuffled order, for at least three rounds, and each ratio is taken
    within a round. With `agree`, their results must be equal once it has converted them.
    """
    first = next(iter(calls))
    times: dict[str, list[float]] = {name: [] for name in calls}
    expected = None
    for name, call in calls.items():
        start = time.perf_counter()
        result = call()
        times[name].append(time.perf_counter() - start)
        if agree is not None and name == first:
            expected = agree(result)
        elif agree is not None and agree(result) != expected:
            raise SystemExit(f"the results of {name} and {first} differ")
        del result
    del expected

    repeats = dict.fromkeys(calls, 1)
    if times[first][0] < 0.5:  # a quick call's first time is not typical; a slow one's is precious
        for name, call in calls.items():
            if times[name].pop() < _BATCH_SECONDS:
                repeats[name] = max(1, int(_BATCH_SECONDS / _seconds(call, 3)))
    deadline = time.perf_counter() + seconds
    repeat = sum(map(sum, times.values())) < _LONG_ROUND_SECONDS
    while repeat and (len(times[first]) < 3 or time.perf_counter() < deadline):
        for name in _ORDER.sample(list(calls), len(calls)):
            times[name].append(_seconds(calls[name], repeats[name]))
    ratios = {
        name: median(theirs / ours for theirs, ours in zip(spent, times[first], strict=True))
        for name, spent in times.items()
    }
    return median(times[first]), ratios


@contextmanager
def threads(count: int) -> Iterator[None]:
    previous = dfib.get_threads()
    dfib.set_threads(count)
    try:
        yield
    finally:
        dfib.set_threads(previous)


def in_fresh_process(code: str, **environment: str) -> list[float]:
    """The numbers that a program prints."""
    command = [sys.executable, "-c", textwrap.dedent(code)]
    output = subprocess.check_output(command, env=os.environ | environment, text=True)
    return [float(word) for word in output.split()]


def peak_bytes(statement: str, **environment: str) -> float:
    """The peak resident size of a whole process that runs the statement. Linux only."""
    (kibibytes,) = in_fresh_process(
        f"""
        import dfib, gmpy2
        {statement}
        print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
    """,
        **environment,
    )
    return 1024 * kibibytes


def duration(seconds: float) -> str:
    for unit, size in ("s", 1), ("ms", 1e-3), ("µs", 1e-6):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def times(ratio: float | None) -> str:
    if ratio is None:
        return ""
    return f"{ratio:#.2g}x" if ratio < 0.1 else f"{ratio:.2f}x" if ratio < 10 else f"{ratio:.1f}x"


def heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def describe_machine() -> str:
    cpu = platform.machine()
    with suppress(OSError, IndexError), open("/proc/cpuinfo") as file:
        cpu = file.read().split("model name")[1].splitlines()[0].strip("\t :")
    info = dfib.info()
    return (
        f"{cpu}; dfib {info['version']}, {info['kernel']} kernel, {info['threads']} threads; "
        f"gmpy2 {gmpy2.version()}, GMP {info['gmp']}; Python {platform.python_version()}"
    )
