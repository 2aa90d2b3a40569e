"""A progress bar on standard error, for work of more than a second on a terminal."""

import os
import sys
import time
from typing import Any

from dfib._cli_support import observe

_DELAY, _REDRAW, _STEADYING = 1.0, 0.1, 2.0  # seconds


class Progress:
    """Follows the computations under way: by default one item, or as many as `expect` says."""

    def __init__(self, label: str) -> None:
        self._label, self._finished = label, 0
        self._shown = sys.stderr is not None and sys.stderr.isatty()
        self._start = self._updated = time.monotonic()
        self._done, self._duration = 0.0, 0.0
        self._bar: Any = None
        self._drawn = False
        self.expect(1, 1, 1)

    def expect(self, count: int, first: int, last: int) -> None:
        """The items' weights rise or fall evenly from `first` to `last`."""
        self._count, self._lean = min(count, 10**300), (last - first) / (last + first)

    def __enter__(self) -> "Progress":
        observe(self._update if self._shown else None)
        return self

    def __exit__(self, *_: object) -> None:
        observe(None)
        if self._bar is not None:
            self._bar.close()

    def finish(self, items: int) -> None:
        self._finished += items
        if self._shown and self._finished < self._count:
            self._update(0)

    def clear(self) -> None:
        """Makes way for output on the same terminal."""
        if self._drawn:
            self._bar.clear()
            self._drawn = False

    def _times(self, now: float) -> str:
        """The estimate of the whole duration follows the mean rate, and moves only slowly."""
        elapsed = now - self._start
        if self._done > 0:
            share = min(1, (now - self._updated) / _STEADYING) if self._duration else 1
            self._duration += share * (min(elapsed / self._done, 1e12) - self._duration)
        self._updated, left = now, max(0, self._duration - elapsed)
        text = f"{self._bar.format_interval(elapsed)} elapsed"
        is_known = 0 < self._duration < 1e8
        return f"{text}, {self._bar.format_interval(left)} left" if is_known else text

    def _update(self, fraction: float) -> None:
        now = time.monotonic()
        if now - self._start < _DELAY or (self._bar is not None and now - self._updated < _REDRAW):
            return
        x = (self._finished + fraction) / self._count
        self._done = max(self._done, x + self._lean * x * (x - 1))
        if self._bar is None:
            from tqdm import tqdm  # slow to import, and seldom needed

            # tqdm draws nothing on a terminal that reports no size, as some do.
            columns, lines = os.get_terminal_size(sys.stderr.fileno())
            self._bar = tqdm(
                total=1.0,
                desc=f"dfib {self._label}",
                unit="",
                leave=False,
                ncols=(columns or 80) - 1,
                nrows=lines or 24,
                bar_format="{desc}: {percentage:3.0f}%|{bar}| {unit}",
            )
        self._bar.n, self._bar.unit = self._done, self._times(now)
        self._bar.refresh()
        self._drawn = True
