"""The entry point: runs one subcommand, and turns every failure into a line and a status."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext, suppress

import dfib
from dfib._cli import arguments, plot, table, values
from dfib._cli.printer import Printer
from dfib._cli.progress import Progress
from dfib._functions.streams import ADVICE, replacing

_FAILED, _BAD_USAGE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def _run(options: Namespace) -> None:
    if options.threads is not None:
        dfib.set_threads(options.threads)
    info = dfib.info()  # also raises if the environment's settings are bad
    to_stdout = options.output in (None, "-")
    if to_stdout and sys.stdout is None:
        raise OSError("standard output is closed")
    destination = nullcontext(sys.stdout.buffer) if to_stdout else replacing(options.output)
    with destination as file, Progress() as progress:
        if options.command == "info":
            file.write("".join(f"{key}: {value}\n" for key, value in info.items()).encode())
        elif options.command == "plot":
            plot.run(options, file)
        else:
            abridge = to_stdout and file.isatty() and options.format == "plain" and not options.full
            out = Printer(file, progress, abridge=abridge)
            if options.command == "table":
                table.run(options, out)
            else:
                values.run(options, out, progress)
        file.flush()


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        target = "the output" if error.filename is None else repr(error.filename)
        return f"cannot write {target}: {error.strerror}"
    message = str(error).replace(ADVICE, "try --mod, --leading or --count-digits")
    return " ".join(message.split()) or "out of memory"


def _discard_output() -> None:
    """Drops what is buffered, which Python would otherwise try to write at exit."""
    with suppress(OSError, AttributeError), open(os.devnull, "wb") as sink:
        os.dup2(sink.fileno(), sys.stdout.fileno())


def main(words: Sequence[str] | None = None) -> int:
    try:
        _run(arguments.parse(sys.argv[1:] if words is None else words))
    except KeyboardInterrupt:
        _discard_output()
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _PIPE_CLOSED
    except (
        arguments.UsageError,
        ArithmeticError,
        ImportError,
        MemoryError,
        OSError,
        ValueError,
    ) as error:
        if isinstance(error, OSError):
            _discard_output()
        print(f"dfib: error: {_describe(error)}", file=sys.stderr)
        return _BAD_USAGE if isinstance(error, arguments.UsageError) else _FAILED
    return 0
