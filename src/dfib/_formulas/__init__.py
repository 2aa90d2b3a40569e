"""Formulas in variables: the sequences that they define, and proofs of their identities.

The modules that need FLINT load on first use, so that `from dfib import *` does not load it.
"""

from typing import TYPE_CHECKING

from dfib._system.lazy import on_first_use

__all__ = ["deciding", "definitions", "primitives"]

if TYPE_CHECKING:
    from dfib._formulas import deciding, definitions, primitives
else:
    __getattr__, __dir__ = on_first_use(globals(), dict.fromkeys(__all__, ""))
