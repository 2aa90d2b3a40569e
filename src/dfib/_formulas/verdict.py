"""The answer to a statement."""

from dataclasses import dataclass, field
from typing import Any, final


@final
@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the statement is proved. Otherwise `counterexample` has a value for each variable."""

    # Stored pickles name this class, its module and its fields.
    counterexample: dict[str, Any] | None  # an int, or a Fraction if a parameter needs one
    _reason: str = field(compare=False)

    def __bool__(self) -> bool:
        return self.counterexample is None

    def __str__(self) -> str:
        return self._reason

    def __repr__(self) -> str:
        return f"<Verdict: {self._reason.splitlines()[0]}>"
