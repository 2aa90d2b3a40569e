"""Lines of text from standard input or a file, as they come, in whatever encoding they have."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import NamedTuple, cast

from dfib._grammar.formula import quoted

MAX_DIGITS = 10**8  # of a plain literal
_LONGEST_LINE = MAX_DIGITS + 1000


class Line(NamedTuple):
    place: int  # from 1, or 0 for an argument
    text: str  # stripped
    tabs_before: int = 0  # a tab at either end may stand for an empty cell
    tabs_after: int = 0
    separator: str = ""  # the one that the file declares
    unit: str = "line"  # what `place` counts

    def remark(self, words: object) -> str:
        """Names the line and its text, for an error or a note."""
        return self.placed(f"{quoted(self.text)} {words}")

    def placed(self, words: str) -> str:
        return f"{self.unit} {self.place}: {words}" if self.place else words


def _encoding(start: bytes) -> str:
    """Digits in UTF-16 have a zero byte each, so it shows even without its mark."""
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) or start in (b"\xff", b"\xfe"):
        return "utf-16"
    if 0 in start[:16]:
        return "utf-16-le" if start.index(0) % 2 else "utf-16-be"
    return "utf-8"


def _mended(line: str) -> str:
    """What is not UTF-8 is taken for Windows's cp1252."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252", "replace")
    return line


class Source(NamedTuple):
    path: str | None = None  # or standard input

    def lines(self, wanted: str) -> Iterator[Line]:
        """Yields those that are not blank, stripped. `wanted` says what a terminal should type."""
        with ExitStack() as stack:
            if self.path is not None:
                try:
                    source = stack.enter_context(open(self.path, "rb"))
                except OSError as error:
                    raise ValueError(f"cannot read {self.path!r}: {error.strerror}") from None
            elif sys.stdin is None:
                raise ValueError("standard input is closed")
            else:
                source = cast(io.BufferedReader, sys.stdin.buffer)
                if source.isatty() and sys.stderr is not None:
                    end = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
                    print(f"dfib: note: waiting for {wanted}; end with {end}", file=sys.stderr)
            if not (start := source.peek(16)):
                return
            encoding = _encoding(start)
            errors = "surrogateescape" if encoding == "utf-8" else "replace"
            text = io.TextIOWrapper(source, encoding, errors)
            for place, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    raise ValueError(
                        f"line {place} is too long; the limit is {MAX_DIGITS:,} digits"
                    )
                line = line if line.isascii() else _mended(line)
                line = line.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")
                if stripped := line.strip():
                    edge = line.index(stripped[0])
                    before, after = line[:edge], line[edge + len(stripped) :]
                    yield Line(place, stripped, before.count("\t"), after.count("\t"))
