"""The subcommands that take a definition or a statement, and answer in words."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from warnings import catch_warnings, simplefilter

import dfib
from dfib._cli.argv import UsageError
from dfib._cli.printer import say
from dfib._cli_support import constant, prove_with

DISPROVED = 1
_DESCRIBED_TERMS = 12


@contextmanager
def _as_usage() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise UsageError(str(error)) from None


def sequence_of(options: Namespace) -> "dfib.CFiniteSequence":
    with _as_usage(), catch_warnings(record=True) as notes:
        simplefilter("always", UserWarning)
        found = dfib.CFiniteSequence.parse(options.text, offset=options.offset)
    for note in notes:
        say("note", str(note.message))
    return found


def _texts(numbers: "tuple[int, ...] | list[dfib.Integer]") -> list[str]:
    return [constant(number).decimal() for number in numbers]


def describe(options: Namespace, file: IO[bytes]) -> None:
    a = sequence_of(options)
    facts: dict[str, str | list[str]] = {
        "terms": _texts(a[: a.offset + _DESCRIBED_TERMS]),
        "offset": constant(a.offset).decimal(),
        "signature": _texts(a.signature),
        "initial": _texts(a.initial),
        "rule": str(a),
        "generating_function": a.generating_function(),
        "formula": a.formula(),
    }
    if options.format == "json":
        import json

        file.write(f"{json.dumps(facts)}\n".encode())
        return
    for name, fact in facts.items():
        text = fact if isinstance(fact, str) else ", ".join(fact)
        more = ", ..." if name == "terms" else ""
        file.write(f"{name.replace('_', ' ')}: {text}{more}\n".encode())


def prove(options: Namespace, file: IO[bytes]) -> int:
    """Returns the exit status."""
    try:
        with _as_usage():
            verdict = prove_with(options.text, options.let)
    except (ArithmeticError, MemoryError) as error:  # the status 1 is for a counterexample
        raise UsageError(str(error) or "out of memory") from None
    file.write(f"{verdict}\n".encode())
    return 0 if verdict else DISPROVED
