"""The public functions, which check their arguments and choose a way to evaluate."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["recurrence_runs", "sequences"]

if TYPE_CHECKING:
    from dfib._functions import recurrence_runs, sequences
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
