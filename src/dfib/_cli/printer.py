"""Where the output goes, and how a long value looks on a terminal."""

import sys
from contextlib import suppress
from typing import IO

from dfib import ClosedForm
from dfib._cli.progress import Progress
from dfib._cli_support import constant, write_digits
from dfib._system.files import widen_pipe, writer_for

LONGEST_SHOWN = 10_000
_END_DIGITS = 20
_LONG_PIECE = 1 << 16  # more than a pipe holds


def say(kind: str, message: str) -> None:
    with suppress(OSError):  # the terminal may be gone
        if sys.stderr is not None:
            print(f"dfib: {kind}: {message}", file=sys.stderr)


class Printer:
    def __init__(self, file: IO[bytes], progress: Progress, *, abridge: bool) -> None:
        self._file, self._progress, self.abridges = file, progress, abridge
        self._write_bytes = writer_for(file)
        self._on_terminal, self._widened = file.isatty(), False

    def _write(self, piece: bytes) -> None:
        if self._on_terminal:
            self._progress.clear()
        elif len(piece) > _LONG_PIECE and not self._widened:
            widen_pipe(self._file)
            self._widened = True
        self._write_bytes(piece)

    def text(self, text: str) -> None:
        self._write(text.encode())

    def end_line(self) -> None:
        self.text("\n")
        self.flush()

    def flush(self) -> None:
        self._file.flush()

    def abridged(self, value: ClosedForm) -> str | None:
        """Returns the head, tail and length of a value too long to show, and None for any other."""
        if not self.abridges:
            return None
        length = value.num_digits()
        if length <= LONGEST_SHOWN:
            return None
        sign = "-" if value < 0 else ""
        head, tail = value.leading_digits(_END_DIGITS), value.trailing_digits(_END_DIGITS)
        digits = constant(length).decimal()
        groups = [digits[max(0, end - 3) : end] for end in range(len(digits), 0, -3)]
        return f"{sign}{head}...{tail} ({','.join(groups[::-1])} digits; --full shows all)"

    def value(self, value: ClosedForm) -> None:
        short = self.abridged(value)
        if short is None:
            write_digits(value, self._write)
        else:
            self.text(short)
