"""Importing modules on first use, which keeps `import dfib` quick and FLINT unloaded."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import ModuleType
from typing import Any

# How the dynamic loader says that it ran out of address space.
_NO_ROOM = ("failed to map segment", "cannot map zero-fill pages", "cannot allocate memory")


def load(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError as error:
        if any(words in str(error).lower() for words in _NO_ROOM):
            raise MemoryError(f"out of memory while loading {name}") from error
        raise


def _load_into(name: str, errors: list[Exception], finished: threading.Event) -> None:
    try:
        load(name)
    except Exception as error:
        errors.append(error)
    finally:
        finished.set()


def load_whole(name: str) -> ModuleType:
    """For a package that an exception would leave half made. Signal handlers run only on the main
    thread, so another one imports it, and what they raise meanwhile is raised afterwards."""
    if threading.current_thread() is not threading.main_thread():
        return load(name)
    errors: list[Exception] = []
    finished = threading.Event()
    importer = threading.Thread(target=_load_into, args=(name, errors, finished))
    try:
        with suppress(RuntimeError):  # with no thread to be had, this one must do
            importer.start()
            finished.wait()
    finally:
        if importer.ident is not None:
            finished.wait()
            importer.join()
    if errors:
        raise errors[0]
    return load(name)


class LazyModule:
    """Stands for a module in the importer's globals, and puts that in its own place on first use.

    The importer names it as the module is named, and shows tools the import that it stands for:

        if TYPE_CHECKING:
            from dfib._algebra import modes
        else:
            modes = LazyModule("dfib._algebra.modes", globals())
    """

    __slots__ = ("_importer", "_name")

    def __init__(self, name: str, importer: dict[str, Any]) -> None:
        self._name, self._importer = name, importer

    def __getattr__(self, attribute: str) -> Any:
        module = load(self._name)
        self._importer[self._name.rpartition(".")[2]] = module
        return getattr(module, attribute)


def on_first_use(
    package: dict[str, Any], modules: dict[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A `__getattr__` and a `__dir__` for the package with these globals.

    `modules` gives the names that each supplies, or "" if it is wanted itself.
    """
    homes = {name: home for home, names in modules.items() for name in names.split() or [home]}

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        module = load(f"{package['__name__']}.{homes[name]}")
        package[name] = module if homes[name] == name else getattr(module, name)
        return package[name]

    return attribute, lambda: sorted({*package, *package["__all__"]})
