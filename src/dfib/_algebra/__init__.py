"""Formulas as data, and the exact rewriting of them that comes before any large arithmetic."""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["cfinite", "expressions", "factoring", "modes", "rationals", "terms", "work"]

if TYPE_CHECKING:
    from dfib._algebra import cfinite, expressions, factoring, modes, rationals, terms, work
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
