"""A progress bar on standard error, for work of more than a second on a terminal."""

import os
import sys
import time
from typing import Any

from dfib._functions.streams import observe

_DELAY = 1.0


class Progress:
    """Follows the computations under way, which make up `count` items of equal weight."""

    def __init__(self) -> None:
        self.count = 1
        self._finished = 0
        self._shown = sys.stderr is not None and sys.stderr.isatty()
        self._start = time.monotonic()
        self._bar: Any = None
        self._drawn = False

    def __enter__(self) -> "Progress":
        observe(self._update if self._shown else None)
        return self

    def __exit__(self, *_: object) -> None:
        observe(None)
        if self._bar is not None:
            self._bar.close()

    def finish(self, items: int) -> None:
        self._finished += items
        if self._shown and self._finished < self.count:
            self._update(0)

    def clear(self) -> None:
        """Makes way for output on the same terminal."""
        if self._drawn:
            self._bar.clear()
            self._drawn = False

    def _update(self, fraction: float) -> None:
        if time.monotonic() - self._start < _DELAY:
            return
        done = (self._finished + fraction) / min(self.count, 10**300)
        if self._bar is None:
            from tqdm import tqdm  # slow to import, and seldom needed

            # tqdm draws nothing on a terminal that reports no size, as some do.
            columns, lines = os.get_terminal_size(sys.stderr.fileno())
            self._bar = tqdm(
                total=1.0,
                initial=done,
                leave=False,
                miniters=0,
                ncols=(columns or 80) - 1,
                nrows=lines or 24,
                bar_format="{percentage:3.0f}%|{bar}| {remaining} left",
            )
            self._drawn = True
        elif self._bar.update(max(0.0, done - self._bar.n)):
            self._drawn = True
