"""Importing a package's modules on first use, which keeps `import dfib` quick."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

# How the dynamic loader says that it ran out of address space.
_NO_ROOM = ("failed to map segment", "cannot map zero-fill pages", "cannot allocate memory")


def load(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as error:
        if any(words in str(error).lower() for words in _NO_ROOM):
            raise MemoryError(f"out of memory while loading {name}") from error
        raise


def submodules(package: str, *names: str) -> Callable[[str], ModuleType]:
    """A `__getattr__` for the package. Once loaded, a module is an ordinary attribute."""

    def attribute(name: str) -> ModuleType:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return load(f"{package}.{name}")

    return attribute
