"""The settings in the environment, read once.

A bad one is kept in `error` and raised at first use, so that a program can catch and show it.
"""

import os

_UNITS = "KMGTP"


def _threads(text: str) -> int | None:
    if text and not (text.isdecimal() and len(text) < 10 and int(text) >= 1):
        raise ValueError(f"DFIB_THREADS must be a whole number, at least 1, not {text!r}")
    return int(text) if text else None


def _memory(text: str) -> int | None:
    if not text:
        return None
    number = text.upper().rstrip(_UNITS + "IB ")
    unit = text.upper()[len(number) :].strip()
    whole, point, fraction = number.partition(".")
    scales = {"": 1, "B": 1} | {
        letter + suffix: 1024**power
        for power, letter in enumerate(_UNITS, 1)
        for suffix in ("", "B", "IB")
    }
    digits = whole + fraction
    if digits.isdecimal() and len(digits) < 30 and unit in scales and (unit or not point):
        size: int = int(digits) * scales[unit] // 10 ** len(fraction)
        if size > 0:
            return size
    raise ValueError(f"DFIB_MEMORY must be a size above zero, such as 8G or 512M, not {text!r}")


def _allows_fft(text: str) -> bool:
    if text.lower() not in ("", "auto", "ntt"):
        raise ValueError(f"DFIB_TRANSFORM must be auto or ntt, not {text!r}")
    return text.lower() != "ntt"


def _setting(name: str) -> str:
    return os.environ.get(name, "").strip()


kernel, threads, memory, error = _setting("DFIB_KERNEL").lower(), None, None, None
allows_fft = False
try:
    allows_fft = _allows_fft(_setting("DFIB_TRANSFORM"))
    threads, memory = _threads(_setting("DFIB_THREADS")), _memory(_setting("DFIB_MEMORY"))
except ValueError as problem:
    error = str(problem)
