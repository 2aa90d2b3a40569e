"""Where the output goes, and how a long value looks on a terminal."""

from typing import IO

from dfib import _digits, _ends
from dfib._cli.progress import Progress
from dfib._output import writer_for
from dfib._terms import Expression, merged

_LONGEST_SHOWN = 10_000
_END_DIGITS = 20


class Printer:
    def __init__(self, file: IO[bytes], progress: Progress, *, abridge: bool) -> None:
        self._file, self._progress, self._abridge = file, progress, abridge
        self._write_bytes = writer_for(file)
        self._on_terminal = file.isatty()

    def _write(self, piece: bytes) -> None:
        if self._on_terminal:
            self._progress.clear()
        self._write_bytes(piece)

    def text(self, text: str) -> None:
        self._write(text.encode())

    def end_line(self) -> None:
        self.text("\n")
        self._file.flush()

    def abridged(self, value: Expression) -> str | None:
        """The head, tail and length of a value too long to show; otherwise None."""
        if not self._abridge:
            return None
        head, length = _ends.head_and_length(value, _END_DIGITS)
        if length <= _LONGEST_SHOWN:
            return None
        sign, tail = "-" if _ends.is_negative(value) else "", _ends.tail(value, _END_DIGITS)
        digits = _digits.decimal(length, (), 1)
        groups = [digits[max(0, end - 3) : end] for end in range(len(digits), 0, -3)]
        return f"{sign}{head}...{tail} ({','.join(groups[::-1])} digits; --full shows all)"

    def value(self, value: Expression) -> None:
        short = self.abridged(value)
        if short is None:
            _digits.stream(*merged(value), self._write)
        else:
            self.text(short)
