"""Ways to reach an index by doubling, and what they cost."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["lucas_chain", "recurrence"]

if TYPE_CHECKING:
    from dfib._ladders import lucas_chain, recurrence
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
