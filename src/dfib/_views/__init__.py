"""The digits of a value, and its formula as text."""

from typing import TYPE_CHECKING

from dfib._system.lazy import submodules

__all__ = ["digits", "ends", "notation"]

if TYPE_CHECKING:
    from dfib._views import digits, ends, notation
else:
    __getattr__ = submodules(__name__, *__all__)
