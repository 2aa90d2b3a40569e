"""What the command line needs beyond the public names: output in pieces, progress and limits."""

from collections.abc import Callable

from dfib._algebra.terms import merged
from dfib._arithmetic.gmp import secure_for_gmp
from dfib._arithmetic.kernel import observe
from dfib._closed_form import ClosedForm, closed_form
from dfib._functions.tables import rows
from dfib._system.errors import advised
from dfib._system.files import replacing, writer_for
from dfib._system.memory import require_available
from dfib._system.signals import Terminated, unwinding
from dfib._views import digits, ends

__all__ = [
    "Terminated",
    "advised",
    "constant",
    "is_negative",
    "observe",
    "replacing",
    "require_available",
    "rows",
    "secure_for_gmp",
    "unwinding",
    "write_digits",
    "writer_for",
]


def constant(value: int) -> ClosedForm:
    return closed_form(1, value)


def is_negative(form: ClosedForm) -> bool:
    return ends.is_negative(form._expression)


def write_digits(form: ClosedForm, write: Callable[[bytes], object]) -> None:
    digits.stream(*merged(form._expression), write)
