"""`prove`, which gathers the sequences that a statement names, and has it decided."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from dfib._formulas.sequence import CFiniteSequence, reading
from dfib._formulas.verdict import Verdict
from dfib._system.lazy import LazyModule

if TYPE_CHECKING:
    from dfib._formulas import deciding, definitions, primitives
else:
    deciding = LazyModule("dfib._formulas.deciding", globals())
    definitions = LazyModule("dfib._formulas.definitions", globals())
    primitives = LazyModule("dfib._formulas.primitives", globals())


class _Given(NamedTuple):
    name: str | None  # or the one in its definition
    sequence: CFiniteSequence | str


def _verdict_on(statement: str, givens: Iterable[_Given]) -> Verdict:
    """Each definition may use the sequences before it."""
    known: dict[str, primitives.Named | primitives.Macro] = {}
    notes = {}
    with reading(statement, "statement"):
        for name, given in givens:
            if isinstance(given, str):
                found = definitions.citation_of(given, known)
                name, named = name or found.name, found.meaning
                notes[name] = found.note
            elif isinstance(given, CFiniteSequence):
                named = primitives.Named(given._cfinite(), given.offset)
            else:
                kind = type(given).__name__
                raise TypeError(f"{name} must be a CFiniteSequence or a definition, not {kind}")
            if known.setdefault(str(name), named) != named:
                raise ValueError(f"{name} is defined twice")
        verdict = deciding.verdict_on(statement, known)
    lines = [f"Note on {name}: {note}" for name, note in notes.items() if note]
    return Verdict(verdict.counterexample, "\n".join([str(verdict), *lines]))


def prove_with(statement: str, texts: Iterable[str]) -> Verdict:
    """Each definition names its own sequence."""
    return _verdict_on(statement, (_Given(None, text) for text in texts))


def prove(statement: str, **sequences: CFiniteSequence | str) -> Verdict:
    """Proves a statement for all values of its variables, or finds a counterexample.

    It may be an identity, a congruence or an inequality. Indices are integers from 0, and
    conditions may follow, as in ", for m >= n >= 2". Keywords name further sequences. What cannot
    be decided is a ValueError.

    >>> print(prove("F(2n) = F(n)*L(n)"))
    Proved for all integers n >= 0, by checking 3 points.
    The order is 3 in n, so the box is 0 <= n < 3.
      Along n, the recurrence has the polynomial X^3 - 2*X^2 - 2*X + 1.
    >>> prove("F(n+1)*F(n-1) - F(n)^2 = 1").counterexample
    {'n': 1}
    """
    return _verdict_on(statement, map(_Given._make, sequences.items()))
