"""The errors for work that does not fit.

Only the function that a user called knows what else they could ask for. So an error is raised with
its cause alone, and gains its advice on the way out.
"""

import math

FOR_RESIDUES = "use mod= for a residue"
FOR_VALUES = f"{FOR_RESIDUES}, or leading_digits() on a form from dfib.forms"

_SEPARATOR = "; "


def describe_size(size: int) -> str:
    for power, unit in enumerate(("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")):
        if size < 1024 ** (power + 1):
            return f"{int(size) / 1024**power:.4g} {unit}"
    return f"10^{size.bit_length() * math.log10(2):.0f} bytes"


def too_large(size: int, limit: int) -> OverflowError:
    return OverflowError(
        f"the result needs about {describe_size(size)}, "
        f"and the limit for an mpz is {describe_size(limit)}"
    )


def allocation_failed(size: int) -> MemoryError:
    return MemoryError(f"out of memory while allocating {describe_size(size)}")


class advised:
    """Within this, such an error ends with `advice`, in place of any from further in."""

    def __init__(self, advice: str) -> None:
        self._advice = advice

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None and kind in (MemoryError, OverflowError):
            cause = str(error).partition(_SEPARATOR)[0] or "out of memory"
            error.args = (cause + (self._advice and _SEPARATOR + self._advice),)
