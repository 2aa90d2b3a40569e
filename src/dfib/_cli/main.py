"""The entry point: runs one subcommand, and turns every failure into a line and a status."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO

import dfib
from dfib._cli import plot, table, text_commands, value_commands
from dfib._cli.argv import UsageError
from dfib._cli.options import parse, whole_parser
from dfib._cli.printer import Printer, say
from dfib._cli.progress import Progress
from dfib._system.errors import advised
from dfib._system.files import is_closed_pipe, replacing
from dfib._system.signals import Terminated, unwinding

_FAILED, _BAD_USAGE, _SIGNALLED, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 128, 130, 141


def _advice(options: Namespace) -> str:
    """Says what else this subcommand could be asked, when the work does not fit."""
    if options.command in ("table", "plot"):
        return "try a smaller m or n" + ("" if options.mod else ", or --mod")
    if "entry" not in options or options.mod or options.count_digits:
        return ""
    if options.leading or options.trailing:
        return "ask for fewer digits"
    return "try --mod, --leading or --count-digits" if options.takes_mod else ""


@contextmanager
def _destination(path: str | None) -> Iterator[IO[bytes]]:
    if path is not None:
        with unwinding(), replacing(path) as file:
            yield file
    elif sys.stdout is None:
        raise OSError("standard output is closed")
    else:
        yield sys.stdout.buffer


def _run(options: Namespace) -> int:
    status = 0
    if options.threads is not None:
        dfib.set_threads(options.threads)
    info = dfib.info()  # also raises if the environment's settings are bad
    to_stdout = options.output in (None, "-")
    destination = _destination(None if to_stdout else options.output)
    for note in options.notes:
        say("note", note)
    with advised(_advice(options)), destination as file, Progress(options.command) as progress:
        if options.command == "info":
            file.write("".join(f"{key}: {value}\n" for key, value in info.items()).encode())
        elif options.command == "completion":
            import shtab

            file.write(shtab.complete(whole_parser()[0], options.shell).encode())
        elif options.command == "describe":
            text_commands.describe(options, file)
        elif options.command == "prove":
            status = text_commands.prove(options, file)
        elif options.command == "plot":
            plot.run(options, file)
        else:
            abridge = to_stdout and file.isatty() and options.format == "plain" and not options.full
            out = Printer(file, progress, abridge=abridge)
            if options.command == "table":
                table.run(options, out)
            else:
                value_commands.run(options, out, progress, partial(say, "note"))
        file.flush()
    return status


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        target = "the output" if error.filename is None else repr(error.filename)
        return f"cannot write {target}: {error.strerror}"
    return " ".join(str(error).split()) or "out of memory"


def _discard_output() -> None:
    """Drops what is buffered, which Python would otherwise try to write at exit."""
    with suppress(OSError, AttributeError), open(os.devnull, "wb") as sink:
        os.dup2(sink.fileno(), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(parse(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        _discard_output()
        return _INTERRUPTED
    except Terminated as signal:
        return _SIGNALLED + int(signal.args[0])
    except (
        UsageError,
        ArithmeticError,
        ImportError,
        MemoryError,
        OSError,
        ValueError,
    ) as error:
        if isinstance(error, OSError):
            _discard_output()
            if is_closed_pipe(error):
                return _PIPE_CLOSED
        say("error", _describe(error))
        return _BAD_USAGE if isinstance(error, UsageError) else _FAILED
