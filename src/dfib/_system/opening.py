"""Opening a file so that Ctrl-C cannot leave it unclosed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO


def open_into(held: list[IO[bytes]], path: str, mode: str, buffering: int = -1) -> IO[bytes]:
    """One call opens the file and holds it, so that no signal handler can run in between."""
    held.extend(map(open, [path], [mode], [buffering]))
    return held[0]


@contextmanager
def opened(path: str, mode: str, buffering: int = -1) -> Iterator[IO[bytes]]:
    """`with open(...)` drops a file unclosed if Ctrl-C comes just as it opens. This does not."""
    held: list[IO[bytes]] = []
    try:
        yield open_into(held, path, mode, buffering)
    finally:
        if held:
            held[0].close()
