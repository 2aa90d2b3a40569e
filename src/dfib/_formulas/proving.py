"""`prove`, which gathers the sequences that a statement names, and has it decided."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from dfib import _formulas
from dfib._formulas.sequence import CFiniteSequence, reading
from dfib._formulas.verdict import Verdict

if TYPE_CHECKING:
    from dfib._formulas.library import Named


def prove_with(statement: str, definitions: Iterable[str]) -> Verdict:
    """Each definition names its own sequence, and may use those before it."""
    sequences: dict[str, Named] = {}
    with reading(statement, "statement"):
        for text in definitions:
            name, sequences[name] = _formulas.definitions.definition_of(text, None, sequences)
        return _formulas.deciding.verdict_on(statement, sequences)


def prove(statement: str, **sequences: CFiniteSequence | str) -> Verdict:
    """Proves LEFT = RIGHT for all values of its variables, or finds a smallest counterexample.

    Variables are integers from 0, and conditions may follow, as in ", for m >= n >= 2". Keywords
    name further sequences. What cannot be decided is a ValueError.

    >>> print(prove("F(2n) = F(n)*L(n)"))
    Proved for all integers n >= 0, by checking 3 points.
    The order is 3 in n, so the box is 0 <= n < 3.
    >>> prove("F(n+1)*F(n-1) - F(n)^2 = 1").counterexample
    {'n': 1}
    """
    known: dict[str, Named] = {}
    with reading(statement, "statement"):
        for name, given in sequences.items():
            if isinstance(given, str):
                known[name] = _formulas.definitions.definition_of(given, None, known).named
            elif isinstance(given, CFiniteSequence):
                known[name] = given._named
            else:
                kind = type(given).__name__
                raise TypeError(f"{name} must be a CFiniteSequence or a definition, not {kind}")
        return _formulas.deciding.verdict_on(statement, known)
