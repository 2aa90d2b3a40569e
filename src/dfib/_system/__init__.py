"""What differs by operating system: memory, CPUs, files and the environment."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["files", "memory"]

if TYPE_CHECKING:
    from dfib._system import files, memory
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
