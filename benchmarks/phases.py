"""Where the processor's time goes in fib(n), by sampling with Linux's perf.

python benchmarks/phases.py 1e7 1e9
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter

from harness import describe_machine, heading, row

# The first pattern that matches a sample's symbol or object names its phase.
PHASES = {
    "forward columns, with packing": r"forward_",
    "rows: forward, pointwise, inverse": r"convolve_",
    "inverse columns": r"inverse_",
    "recombining and carrying": r"recombine",
    "converting to limbs": r"pack_task|ntt_to_limbs",
    "the check modulo a prime": r"check_residue|word_steps",
    "waiting for the other thread": r"sched|syscall|vdso|run_one_task|ntt_team_run|spin_|update_",
    "page faults and the rest of the OS": r"kernel\.kallsyms|touch_huge_page",
    "GMP, Python and other": r"",
}

PROGRAM = """
import time, dfib
deadline = time.monotonic() + 12
while time.monotonic() < deadline:
    dfib.fib({n})
"""


def shares(n: int) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        data = f"{folder}/perf.data"
        record = ["perf", "record", "--quiet", "--delay", "1000", "--output", data]
        program = [sys.executable, "-c", PROGRAM.format(n=n)]
        subprocess.run([*record, *program], check=True, capture_output=True)
        report = ["perf", "script", "--input", data, "--fields", "ip,sym,dso"]
        samples = subprocess.check_output(report, text=True).splitlines()
    found: Counter[str] = Counter()
    for sample in samples:
        found[next(name for name, pattern in PHASES.items() if re.search(pattern, sample))] += 1
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("indices", nargs="+", type=float)
    indices = [int(n) for n in parser.parse_args().indices]
    print(describe_machine())
    columns = [shares(n) for n in indices]
    heading("Share of processor time in fib(n)", ["phase", *(f"n = {n:,}" for n in indices)])
    for name in PHASES:
        row(name, *(f"{found[name] / found.total():.1%}" for found in columns))


if __name__ == "__main__":
    main()
