"""The FFT's worst rounding on random factors, at the longest that each radix is used for.

python benchmarks/rounding.py [MOST_DIGITS]
"""

import sys

import gmpy2
from harness import describe_machine, heading, row

from dfib._arithmetic.kernel import fft_limit, rounding_in

STATE = gmpy2.random_state(0)
RADICES = [*((2, width) for width in range(43, 30, -1)), *((10, width) for width in (12, 11, 10))]
DIGITS_TRIED = 3_000_000  # at each radix, in products of sizes just under its limit


def worst_rounding(symbol: int, width: int, square: bool) -> float | None:
    """None if a wider radix serves at that size."""
    limit, worst = fft_limit(symbol, width, square), []
    for trial in range(min(200, max(2, DIGITS_TRIED // limit))):
        digits = (limit - 8) * (1 - trial % 10 / 100)
        bits = int(digits * width * gmpy2.log2(symbol))
        x, y = (gmpy2.mpz_urandomb(STATE, bits).bit_set(bits - 1) for _ in range(2))
        used, rounding = rounding_in(x, x if square else y, symbol)
        worst += [rounding] if used == width else []
    return max(worst, default=None)


def main() -> None:
    most = float(sys.argv[1]) if sys.argv[1:] else 3e7
    print(describe_machine())
    heading("Worst rounding", ["base", "digits in a square", "error", "in a product", "error"])
    for symbol, width in RADICES:
        if fft_limit(symbol, width, False) <= most:
            cells = []
            for square in True, False:
                error = worst_rounding(symbol, width, square)
                limit = f"{fft_limit(symbol, width, square):,}"
                cells += [limit, f"{error:.2f}"] if error else ["", ""]
            if any(cells):
                row(f"{symbol}^{width}", *cells)


if __name__ == "__main__":
    main()
