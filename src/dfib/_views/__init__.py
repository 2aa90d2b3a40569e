"""The digits of a value, and its formula as text."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["balls", "comparing", "digits", "ends", "notation", "symbolic"]

if TYPE_CHECKING:
    from dfib._views import balls, comparing, digits, ends, notation, symbolic
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
