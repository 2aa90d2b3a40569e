"""A function's values along a range: a jump to the start, and then steps by a recurrence."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["decimal_cascade", "long_recurrences", "sequences", "strides"]

if TYPE_CHECKING:
    from dfib._runs import decimal_cascade, long_recurrences, sequences, strides
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
