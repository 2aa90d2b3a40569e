"""Turning the signals that ask a process to end into an exception. Only for the command line."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGBREAK")


class Terminated(BaseException):
    """Its argument is the signal's number."""


@contextmanager
def unwinding() -> Iterator[None]:
    """A signal that is ignored, as under nohup, or that has a handler, is left as it is."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    ours = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        ours = []
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:  # a closing terminal sends two, and the second must not cut in
            raise Terminated(number)

    try:
        for number in ours:
            signal.signal(number, stop)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
