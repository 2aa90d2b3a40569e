"""What differs by operating system: memory, CPUs, files and the environment."""

from typing import TYPE_CHECKING

from dfib._system.lazy import submodules

__all__ = ["cpus", "files", "memory"]

if TYPE_CHECKING:
    from dfib._system import cpus, files, memory
else:
    __getattr__ = submodules(__name__, *__all__)
