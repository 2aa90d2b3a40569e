"""How near each pass of the FFT comes to the processor's limits. For x86-64 Linux, with GCC.

python benchmarks/phases.py 1e6 1e9 [--kernel avx2] [--threads 2]

The share that does not split over threads is sampled on one thread, and needs perf.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import describe_machine, heading, row

import dfib

HERE = Path(__file__).parent
SOURCES = HERE.parent / "src/dfib"
FLAGS = ["-O3", "-ffp-contract=off", "-pthread"]
AVX512_FLAGS = ["-fschedule-insns", "-fsched-pressure"]  # as in setup.py
PASSES = ["forward columns", "rows", "inverse columns and carries"]

PROGRAM = """
import os, time, dfib
dfib.set_threads(1)
deadline = time.monotonic() + 5
while time.monotonic() < deadline:
    dfib.fib({n})
os._exit(0)
"""


def build(program: str, kernel_name: str) -> None:
    kernel = SOURCES / "_arithmetic/bignum"
    files = [HERE / "passes.c", *sorted(kernel.glob("*.c"))]
    includes = [f"-I{SOURCES}", f"-I{kernel}"]
    flags = FLAGS + AVX512_FLAGS * (kernel_name == "avx512")
    subprocess.run(["gcc", *flags, *includes, *files, "-o", program, "-lm"], check=True)


def show_passes(program: str, kernel: str, threads: int, n: int) -> None:
    output = subprocess.check_output([program, kernel, str(threads), str(n)], text=True)
    (rate, _), *passes = (list(map(float, line.split())) for line in output.splitlines())
    total = sum(seconds for seconds, *_ in passes)
    for name, (seconds, operations, moved, tasks) in zip(PASSES, passes, strict=True):
        shares = f"{seconds / total:.0%}", f"{operations / seconds / rate:.0%}"
        row(f"{n:,}", name, *shares, f"{moved / seconds / 1e9:.1f}", f"{tasks:,.0f}")


def serial_share(n: int, data: str) -> float:
    record = ["perf", "record", "--quiet", "--delay", "1000", "--output", data]
    record += ["--freq", "1000", "--call-graph", "dwarf,32768"]
    program = [sys.executable, "-c", PROGRAM.format(n=n)]
    subprocess.run([*record, *program], check=True, capture_output=True)
    report = ["perf", "script", "--input", data, "--fields", "ip,sym", "--no-inline"]
    stacks = subprocess.check_output(report, text=True).strip().split("\n\n")
    # A long row's stack is deeper than the part that is recorded. The clock's, which is read
    # between tasks, cannot be unwound.
    inside = ("big_team_run", "_task", "convolve_", "_level", "fft_", "carry_", "clock_gettime")
    return sum(not any(name in stack for name in inside) for stack in stacks) / len(stacks)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("indices", nargs="+", type=float)
    parser.add_argument("--kernel", default=dfib.info()["kernel"])
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    indices = [int(n) for n in options.indices]
    print(describe_machine())
    with tempfile.TemporaryDirectory() as folder:
        build(f"{folder}/passes", options.kernel)
        columns = ["n", "pass", "of the time", "of the FMA rate", "GB/s", "tasks"]
        heading("The passes of fib(n), for each thread", columns)
        for n in indices:
            show_passes(f"{folder}/passes", options.kernel, options.threads, n)
        if shutil.which("perf"):
            heading("Time on one thread that is outside the passes", ["n", "share"])
            for n in indices:
                row(f"{n:,}", f"{serial_share(n, f'{folder}/perf.data'):.1%}")


if __name__ == "__main__":
    main()
