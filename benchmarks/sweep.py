"""Looks for cliffs: fib's speed-up over gmpy2 at log-spaced indices, alternately odd and even.

python benchmarks/sweep.py docs/speed-up.png    about 10 minutes
"""

import argparse

import gmpy2
from harness import describe_machine, heading, race, row, times
from matplotlib.figure import Figure

import dfib

# The powers of ten that each stretch runs between, and its number of indices.
STRETCHES = [(4, 7, 36), (7, 9, 16)]


def speed_up(n: int) -> float:
    calls = {"dfib": lambda: dfib.fib(n), "gmpy2": lambda: gmpy2.fib(n)}
    return race(calls, seconds=0.4, agree=gmpy2.mpz)[1]["gmpy2"]


def draw(points: dict[int, float], path: str) -> None:
    figure = Figure(figsize=(8, 4.2), dpi=120, layout="constrained")
    axes = figure.subplots()
    axes.semilogx(list(points), list(points.values()), "o", markersize=4)
    axes.axhline(1, color="grey", linewidth=1)
    axes.set(xlabel="n", ylabel="time of gmpy2.fib(n) / time of dfib.fib(n)", ylim=(0, None))
    axes.set_title(describe_machine(), fontsize=7.5)
    axes.grid(alpha=0.3)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", help="where to save the plot")
    path = parser.parse_args().picture
    print(describe_machine())
    heading("Speed-up of fib(n) over gmpy2", ["n", "indices", "least", "at", "median", "most"])
    points: dict[int, float] = {}
    for low, high, count in STRETCHES:
        spaced = (round(10 ** (low + (high - low) * i / (count - 1))) for i in range(count))
        found = {n: speed_up(n) for n in (n // 2 * 2 + i % 2 for i, n in enumerate(spaced))}
        ratios, worst = sorted(found.values()), min(found, key=found.__getitem__)
        summary = times(ratios[0]), f"{worst:,}", times(ratios[count // 2]), times(ratios[-1])
        row(f"10^{low} to 10^{high}", count, *summary)
        points |= found
    draw(points, path)


if __name__ == "__main__":
    main()
