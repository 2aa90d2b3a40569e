"""The command line's one way into the engine, for what the public names do not offer.

That is output in pieces, runs without a lock, progress, and limits on memory.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from dfib._algebra.records import Expression
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.integers import from_decimal
from dfib._arithmetic.kernel import observe
from dfib._closed_form import ClosedForm, form_of
from dfib._functions.stretches import count_of
from dfib._functions.tables import rows
from dfib._system.lazy import LazyModule
from dfib._views.digits import stream

if TYPE_CHECKING:
    from dfib._formulas.verdict import Verdict
    from dfib._runs import sequences
else:
    sequences = LazyModule("dfib._runs.sequences", globals())

__all__ = [
    "constant",
    "count_of",
    "digit_sequence",
    "from_decimal",
    "observe",
    "prove_with",
    "rows",
    "secure_for_gmp",
    "values_along",
    "write_digits",
]


def constant(value: int) -> ClosedForm:
    return form_of(Expression(value))


def write_digits(form: ClosedForm, write: Callable[[bytes], object]) -> None:
    stream(form._expression, write)


# These load their modules on first use, so that a command for one value starts sooner.


def digit_sequence(
    name: str, arguments: dict[str, Any], varying: str, longest: int
) -> Iterator[Any]:
    return sequences.digit_sequence(name, arguments, varying, longest)


def values_along(function: Callable[..., Any], *args: Any, **keywords: Any) -> Iterator[Any]:
    return sequences.values_along(function, *args, **keywords)


def prove_with(statement: str, definitions: Iterable[str]) -> "Verdict":
    from dfib._formulas import proving

    return proving.prove_with(statement, definitions)
