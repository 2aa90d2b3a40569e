"""The subcommands that give one value, or one for each number of a range or of standard input."""

import time
from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import Any

from gmpy2 import mpz

from dfib._cli import text_commands, views
from dfib._cli.argv import UsageError
from dfib._cli.lists import Note
from dfib._cli.printer import LONGEST_SHOWN, Printer
from dfib._cli.progress import Progress
from dfib._cli.records import Records
from dfib._cli.sources import Source
from dfib._cli_support import constant, count_of
from dfib._grammar.numbers import Range

# The most digits for which stepping beats a ladder for each value: when only the ends are wanted,
# and when all are, since a run holds several values where a ladder streams one.
_STEPPED_FOR_ENDS, _STEPPED_FOR_ALL = 200_000, 20_000_000

# Lines are written in batches of about this much, so that a slow range still streams.
_BATCH_SECONDS, _BATCH_TEXT = 0.02, 1 << 18

_SHORT_BITS = 8000  # GMP prints a number this long sooner than the kernel


class _Job:
    def __init__(self, options: Namespace, out: Printer, note: Note) -> None:
        self.options, self.out, self.note = options, out, note
        if options.command == "term":
            a = text_commands.sequence_of(options)
            options.signature, options.initial, options.offset = a.signature, a.initial, a.offset
        names = options.positional + options.keywords + ([] if options.mod is None else ["mod"])
        self.arguments = {name: getattr(options, name) for name in names}
        self.constants: dict[str, int] = {}  # fields that follow the result's own
        if isinstance(source := self.arguments.get("terms"), Source):
            from dfib._cli.shapes import listing  # Most commands start sooner without it.

            found = listing(source.lines("a list of terms"), note)
            self.arguments["terms"] = found.terms
            self.constants = {"offset": found.offset} if found.offset else {}
        varying = [
            name for name, value in self.arguments.items() if isinstance(value, (Source, Range))
        ]
        if len(varying) > 1:
            raise UsageError(
                f"only one argument may be a range or -, not both {varying[0]} and {varying[1]}"
            )
        self.varying: str = varying[0] if varying else ""
        self.labels = {"plain": [], "bfile": (varying or options.positional)[:1]}.get(
            options.format, options.positional + (["mod"] if self.varying == "mod" else [])
        )
        self.fields = options.entry.fields
        self.kinds = views.ends_of(options) or ["value"]
        prefixes = [f"{field}_" if len(self.fields) > 1 else "" for field in self.fields]
        by_kind = [p + kind.removeprefix("count_") for p in prefixes for kind in self.kinds]
        names = by_kind if len(self.kinds) > 1 else list(self.fields)
        if options.format == "json" and len(self.kinds) == 1 and self.kinds != ["value"]:
            names += by_kind  # each view again, under a name that says what it is
        self.copies = len(names) // len(by_kind)
        names += list(self.constants)
        if options.format == "bfile" and (len(names) > 1 or options.formula or "indices" in names):
            raise UsageError("--format bfile needs one number for each index")
        self.records = Records(out, options.format, self.labels + names, many=bool(varying))

    def write(self, index: int, result: Any) -> None:
        given = self.arguments | {self.varying: index}
        parts = result if len(self.fields) > 1 else [result]
        shown = [views.view(self.options, kind, part) for part in parts for kind in self.kinds]
        shown = shown * self.copies + [
            views.option(self.options, x) for x in self.constants.values()
        ]
        self.records.write([*(constant(given[name]) for name in self.labels), *shown])

    def _as_text(self, column: Any) -> list[Iterable[str]]:
        """Returns each view of a column, or none unless it has only numbers ready to print."""
        types = set(map(type, column))
        if types == {mpz} and max(max(column), -min(column)).bit_length() < _SHORT_BITS:
            column = list(map(str, column))
        elif types != {str}:
            return []
        if self.kinds == ["value"]:
            return [column]
        return [list(map(views.text_view(self.options, kind), column)) for kind in self.kinds]

    def write_batch(self, span: range, batch: list[Any]) -> int:
        """Returns the length of the text, if it was written all at once."""
        given = zip(*batch, strict=True) if len(self.fields) > 1 else [batch]
        columns = [column for part in given for column in self._as_text(part)]
        if len(columns) < len(self.fields) * len(self.kinds):
            for index, result in zip(span, batch, strict=False):
                self.write(index, result)
            return 0
        labels = [
            map(str, map(mpz, span)) if name == self.varying else repeat(str(mpz(value)))
            for name, value in ((name, self.arguments[name]) for name in self.labels)
        ]
        return self.records.write_columns([*labels, *columns * self.copies])


def _span(given: Range, step: int | None) -> range:
    if step == 0:
        raise UsageError("--step must not be 0")
    step = int(step or 1)
    span = range(given.first, given.last + (1 if step > 0 else -1), step)
    if not span:
        cause = "above its last; to count down, add --step -1"
        if step < 0:
            cause = "below its last, and --step is negative"
        raise UsageError(f"this is an empty range: its first number is {cause}")
    return span


def _run_range(job: _Job, progress: Progress) -> None:
    span = job.arguments[job.varying] = _span(job.arguments[job.varying], job.options.step)
    # Printing a whole value takes time in proportion to its index.
    is_whole = job.options.entry.has_form and not (job.options.mod or views.ends_of(job.options))
    growing = is_whole and job.varying in ("m", "n")
    weights = (abs(span[0]) + 1000, abs(span[-1]) + 1000) if growing else (1, 1)
    progress.expect(count_of(span), *weights)
    longest = _STEPPED_FOR_ALL
    if views.ends_of(job.options):
        longest = _STEPPED_FOR_ENDS
    elif job.out.abridges:
        longest = LONGEST_SHOWN
    values: Iterator[Any] = views.along(job.options, job.arguments, job.varying, longest)
    size = 1
    while span:
        batch: list[Any] = []
        start = time.monotonic()
        try:
            batch.extend(islice(values, size))
        except (ArithmeticError, MemoryError, ValueError):
            if batch:  # what came before the error
                job.write_batch(span, batch)
            raise
        length = job.write_batch(span, batch)
        span = span[len(batch) :]
        progress.finish(len(batch))
        roomy = time.monotonic() - start < _BATCH_SECONDS and length < _BATCH_TEXT
        size = min(2 * size, 8192) if roomy else max(1, size // 2)


def _run_lines(job: _Job) -> None:
    from dfib._cli.shapes import column  # Most commands start sooner without it.

    lines = job.arguments[job.varying].lines(f"{job.varying}, one number a line")
    for line, number in column(lines, job.note):
        try:
            arguments = job.arguments | {job.varying: number}
            job.write(number, views.once(job.options, arguments))
        except (OverflowError, MemoryError, ValueError) as error:
            raise type(error)(line.placed(str(error))) from None


def run(options: Namespace, out: Printer, progress: Progress, note: Note) -> None:
    job = _Job(options, out, note)
    if isinstance(job.arguments.get(job.varying), Range):
        _run_range(job, progress)
    elif options.step is not None:
        raise UsageError("--step needs a range, such as 0..100")
    elif job.varying:
        _run_lines(job)
    else:
        job.write(0, views.once(options, job.arguments))
    job.records.close()
