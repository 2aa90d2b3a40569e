"""What the command line needs beyond the public names: output in pieces, progress and limits."""

from collections.abc import Callable

from dfib._algebra.records import Expression
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.integers import from_decimal
from dfib._arithmetic.kernel import observe
from dfib._closed_form import ClosedForm, form_of
from dfib._functions.catalogue import CATALOGUE, PAPER, SPIN, Argument, Entry
from dfib._functions.sequences import LIST_ARGUMENTS, count_of, digit_sequence, values_along
from dfib._functions.tables import rows
from dfib._system.errors import advised
from dfib._system.files import is_closed_pipe, replacing, widen_pipe, writer_for
from dfib._system.memory import require_available
from dfib._system.signals import Terminated, unwinding
from dfib._views.digits import stream

__all__ = [
    "CATALOGUE",
    "LIST_ARGUMENTS",
    "PAPER",
    "SPIN",
    "Argument",
    "Entry",
    "Terminated",
    "advised",
    "constant",
    "count_of",
    "digit_sequence",
    "from_decimal",
    "is_closed_pipe",
    "observe",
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
