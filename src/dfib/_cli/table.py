"""The `table` subcommand."""

from argparse import Namespace

from gmpy2 import mpz

import dfib
from dfib._cli.argv import UsageError
from dfib._cli.printer import Printer
from dfib._cli_support import constant, secure_for_gmp

_TEXT_COPIES = 3  # a cell's digits take 2.4 times the bytes of its value


def _cells(options: Namespace, m: int, n: int) -> list[list[mpz]]:
    """Secures the memory for their text too."""
    cells = dfib.table(m, n, options.seeds, mod=options.mod)
    secure_for_gmp(_TEXT_COPIES * sum(24 + cell.bit_length() // 8 for row in cells for cell in row))
    return cells


def _write_bfile(options: Namespace, out: Printer) -> None:
    """Writes only whole rows or antidiagonals, so that any size starts the same sequence."""
    size = min(options.m, options.n)
    cells = _cells(options, size, size)
    for k in range(size + 1):
        by_rows = options.read_by != "antidiagonals"
        line = cells[k][: k + 1] if by_rows else [cells[i][k - i] for i in range(k + 1)]
        out.text("\n".join(f"{place} {cell}" for place, cell in enumerate(line, k * (k + 1) // 2)))
        out.end_line()


def run(options: Namespace, out: Printer) -> None:
    if options.format == "bfile":
        _write_bfile(options, out)
        return
    if options.read_by:
        raise UsageError("--read-by needs --format bfile")
    cells = _cells(options, options.m, options.n)

    def text(cell: mpz) -> str:
        return str((cell.bit_length() > 30_000 and out.abridged(constant(cell))) or cell)

    if options.format == "plain":
        # As in the paper's Figure 1: the origin at the bottom left, i across and j upwards.
        columns = [[text(cell) for cell in row] for row in cells]
        widths = [max(map(len, column)) for column in columns]
        for line in reversed(list(zip(*columns, strict=True))):
            out.text(" ".join(map(str.rjust, line, widths)))
            out.end_line()
        return
    for i, row in enumerate(cells):
        if options.format == "csv":
            out.text(",".join(map(str, row)))
        else:
            strings = ", ".join(f'"{cell}"' for cell in row)
            out.text(f"{' ' if i else '['}[{strings}]{']' if i == options.m else ','}")
        out.end_line()
