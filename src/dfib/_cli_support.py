"""What the command line needs beyond the public names: output in pieces, progress and limits."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from dfib._algebra.records import Expression
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.integers import from_decimal
from dfib._arithmetic.kernel import observe
from dfib._closed_form import ClosedForm, form_of
from dfib._functions.catalogue import CATALOGUE, LIST_ARGUMENTS, PAPER, SPIN, Argument, Entry
from dfib._functions.stretches import count_of
from dfib._functions.tables import rows
from dfib._grammar.formula import quoted
from dfib._grammar.lexer import plain
from dfib._grammar.literals import MAX_EXPONENT, NumberError
from dfib._grammar.numbers import Range, note_on, number, number_or_range
from dfib._system.errors import advised
from dfib._system.files import is_closed_pipe, replacing, widen_pipe, writer_for
from dfib._system.lazy import LazyModule
from dfib._system.memory import require_available
from dfib._system.signals import Terminated, unwinding
from dfib._views.digits import stream

if TYPE_CHECKING:
    from dfib._formulas.verdict import Verdict
    from dfib._runs import sequences
else:
    sequences = LazyModule("dfib._runs.sequences", globals())

__all__ = [
    "CATALOGUE",
    "LIST_ARGUMENTS",
    "MAX_EXPONENT",
    "PAPER",
    "SPIN",
    "Argument",
    "Entry",
    "NumberError",
    "Range",
    "Terminated",
    "advised",
    "constant",
    "count_of",
    "digit_sequence",
    "from_decimal",
    "is_closed_pipe",
    "note_on",
    "number",
    "number_or_range",
    "observe",
    "plain",
    "prove_with",
    "quoted",
    "replacing",
    "require_available",
    "rows",
    "secure_for_gmp",
    "unwinding",
    "values_along",
    "widen_pipe",
    "write_digits",
    "writer_for",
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
