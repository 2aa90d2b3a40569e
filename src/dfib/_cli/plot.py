"""The `plot` subcommand: a heat map of a spin function."""

import math
import os
from argparse import Namespace
from typing import IO, Any

from gmpy2 import mpz

import dfib
from dfib._cli.argv import UsageError
from dfib._cli_support import rows
from dfib._system.memory import require_available

_PIXEL_BYTES = 100  # matplotlib makes several copies, some in four channels
_MOST_SWATCHES = 16  # up to this modulus, each residue has a colour of its own


def _log_size(cell: mpz) -> float:
    if cell == 0:
        return math.nan  # left blank
    dropped = max(0, cell.bit_length() - 64)
    return math.log10(int(abs(cell) >> dropped)) + dropped * math.log10(2)


def _short(value: mpz) -> str:
    digits = str(value)
    return digits if len(digits) <= 20 else f"{digits[:6]}...{digits[-6:]}"


def run(options: Namespace, file: IO[bytes]) -> None:
    m, n, modulus = options.m, options.n, options.mod
    if min(m, n) < 0:
        raise ValueError(f"{'m' if m < 0 else 'n'} must be at least 0")
    row_bytes = (n + 1) * (100 + (modulus.bit_length() if modulus else max(m, n)) // 8)
    require_available((m + 1) * (n + 1) * _PIXEL_BYTES + 3 * row_bytes)

    try:
        import numpy as np
        from matplotlib import colormaps
        from matplotlib.figure import Figure
        from matplotlib.ticker import MaxNLocator
    except ImportError:
        raise ImportError(
            "plot needs matplotlib: run pip install matplotlib, "
            "or pip install '.[plot]' in dfib's source folder"
        ) from None

    figure = Figure(figsize=(7, 5.8), dpi=150, layout="compressed")
    kind = os.path.splitext(options.output)[1][1:].lower() or "png"
    if kind == "pgf" or kind not in figure.canvas.get_supported_filetypes():  # PGF needs TeX
        raise UsageError(f"cannot draw a .{kind} file; use .png, .svg or .pdf")

    # Residues of a huge modulus are drawn as fractions of it, to fit a float.
    dropped = 0 if modulus is None else max(0, modulus.bit_length() - 64)
    grid = np.empty((n + 1, m + 1))
    if modulus and not dropped:
        grid[:] = dfib.arrays.table(m, n, options.seeds, mod=modulus).T
    else:
        for i, row in enumerate(rows(m, n, options.seeds, modulus)):
            grid[:, i] = [float(cell >> dropped) if modulus else _log_size(cell) for cell in row]

    style: dict[str, Any] = {"cmap": "viridis"}
    label = "log10 |H(m, n)|"
    if modulus is not None:
        label = f"H(m, n) mod {_short(modulus)}"
        style |= {"vmin": -0.5, "vmax": float(modulus >> dropped) - 0.5}
        if dropped:
            grid /= style["vmax"]
            label, style = f"{label}, as a fraction", style | {"vmin": 0, "vmax": 1}
        elif modulus <= _MOST_SWATCHES:
            style["cmap"] = colormaps["viridis"].resampled(int(modulus))

    axes = figure.subplots()
    aspect: Any = "equal" if max(m, n) <= 4 * min(m, n) else "auto"
    image = axes.imshow(grid, origin="lower", interpolation="nearest", aspect=aspect, **style)
    seeds = ", ".join(map(_short, options.seeds))
    axes.set(xlabel="m", ylabel="n", title=f"H(m, n) with seeds ({seeds})")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ticks = range(modulus) if modulus and modulus <= _MOST_SWATCHES else None
    figure.colorbar(image, label=label, ticks=ticks)
    figure.savefig(file, format=kind)
