"""The one reader for lists of numbers. It decides what shape the text has, and then reads it.

    a list              0, 1, 2, 5, ...     on one line or several, or as the OEIS's %S lines
    a column            one number a line
    index and value     a b-file, or csv or json with an index that rises by one

Text that could have two of these shapes is an error that names the cause.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import Any, NamedTuple

from gmpy2 import mpz

from dfib._cli.sources import MAX_DIGITS, Line
from dfib._cli_support import NumberError, from_decimal, note_on, number, plain, quoted

Note = Callable[[str], None]

# Left for `re` to compile when they are used, which keeps the start quick.
_COMMENT = r"#(?!N/A|[A-Z/0]+[!?]).*"  # and not a spreadsheet's #DIV/0!
_ENDING = r"(?:\.\.\.?|\N{HORIZONTAL ELLIPSIS}|(?<=[0-9)\]}])\.) *(?=[)\]}]?\.?$)\.?"
_QUOTED = r'"[^"]*"'
_OEIS_LINE = r"%([A-Za-z]) (?:A[0-9]{6,} )?(.*)"
_GROUPED = r"[+-]?[1-9][0-9]{0,2}([, ])[0-9]{3}(\1[0-9]{3})*"
_INDEX_AND_VALUE = r"[+-]?[0-9]+(\t\s*\S.*| +(-[0-9]+|[1-9][0-9]*|0))"
_MOST_TITLES = 5


class Listing(NamedTuple):
    terms: list[mpz]
    offset: int = 0


class Row(NamedTuple):
    line: Line
    cells: list[str]
    separator: str
    goes_on: bool  # it ends with its separator, so it is part of a list


class ListError(ValueError):
    def __init__(self, line: Line, text: str, cause: object) -> None:
        super().__init__(f"line {line.place}: " * bool(line.place) + f"{quoted(text)} {cause}")


def _number(line: Line, cell: str, note: Note) -> mpz:
    cell = cell[1:-1] if re.fullmatch(_QUOTED, cell) else cell  # as a spreadsheet writes "1,000"
    if re.fullmatch("[+-]?[0-9]+", cell):
        if len(digits := cell.lstrip("+-")) > MAX_DIGITS:
            raise ListError(line, cell, f"is too long; the limit is {MAX_DIGITS:,} digits")
        return -from_decimal(digits) if cell[0] == "-" else from_decimal(digits)
    try:
        value = number(cell)
    except NumberError as error:
        raise ListError(line, cell, error) from None
    if remark := note_on(cell, value):
        note(f"line {line.place}: " * bool(line.place) + remark)
    return value


def _is_number(cell: str) -> bool:
    with suppress(NumberError):
        return number(cell.strip('"')) is not None
    return False


def _row(line: Line) -> Row:
    """Cells are between semicolons, or else tabs, or else commas, or else plain spaces."""
    text = line.text.replace("{,}", "_").replace("\\,", "_")  # LaTeX's marks for thousands
    masked = re.sub(_QUOTED, lambda match: "1" * len(match[0]), text)
    inner = masked.rstrip(",; \t")
    separator = next((mark for mark in ";\t," if mark in inner), " ")
    gaps = re.finditer(" +" if separator == " " else f" *{separator} *", inner)
    edges = [0, *chain.from_iterable(gap.span() for gap in gaps), len(inner)]
    cells = [text[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True)]
    return Row(line, cells, separator, inner != masked.rstrip())


def _is_title(line: Line) -> bool:
    """It starts with a letter and has no numbers, apart from any within its words."""
    words = line.text.split()
    if not line.text.lstrip('"')[:1].isalpha() or (words[2:] and all(map(_is_number, words[-2:]))):
        return False
    row = _row(line)
    return row.separator == " " or not any(map(_is_number, row.cells))


def _without_comments(lines: Iterable[Line]) -> Iterator[Line]:
    for place, text in lines:
        if kept := re.sub(_COMMENT, "", text).strip():
            yield Line(place, kept)


def _encloses(text: str) -> bool:
    if text[:1] + text[-1:] not in ("()", "[]", "{}"):
        return False
    brackets = re.findall(r"[][(){}]", text)[:-1]
    return all(accumulate(1 if mark in "([{" else -1 for mark in brackets))


def _bare(lines: list[Line]) -> list[Line]:
    """Without dots at the end, or a pair of brackets around it all."""
    texts = [line.text for line in lines]
    texts[-1] = texts[-1][:-9] + re.sub(_ENDING, "", texts[-1][-9:]).rstrip()
    whole = "\n".join(texts).rstrip()
    if _encloses(whole) and not re.fullmatch(r"\([0-9]+\)", whole):
        texts = whole[1:-1].split("\n")
    pairs = zip(lines, map(str.strip, texts), strict=False)
    return [Line(line.place, text) for line, text in pairs if text]


def _as_list(rows: Sequence[Row], note: Note) -> list[mpz]:
    terms = []
    for line, cells, separator, _ in rows:
        if not all(cells):
            raise ListError(line, line.text, "has an empty place in its list")
        if separator in ", " and any(re.match(r"0[0-9]{2}\b", cell) for cell in cells[1:]):
            raise ListError(
                line, line.text, "is ambiguous: to mark thousands in a list, write 1_000"
            )
        for cell in cells:
            parts = [cell] if " " not in cell or _is_number(cell) else cell.split()
            terms += [_number(line, part, note) for part in parts]
    return terms


def _indexed(rows: Sequence[Row], index: int, value: int, note: Note) -> Listing:
    width, start = len(rows[0].cells), _number(rows[0].line, rows[0].cells[index], note)
    kind = "a b-file" if rows[0].separator == " " else "this table"
    for wanted, (line, cells, _, _) in enumerate(rows, start):
        if len(cells) != width or _number(line, cells[index], note) != wanted:
            raise ValueError(f"line {line.place}: {kind} needs the index {wanted} and a term here")
    return Listing([_number(row.line, row.cells[value], note) for row in rows], start)


def _step_of(rows: Sequence[Row], column: int) -> int | None:
    """If that column is of short integers in an arithmetic progression."""
    cells = [row.cells[column].strip('"') for row in rows]
    if not all(re.fullmatch("[+-]?[0-9]{1,999}", cell) for cell in cells):
        return None
    steps = {b - a for a, b in pairwise(map(int, cells))}
    return steps.pop() if len(steps) == 1 else None


def _as_table(header: list[str], rows: Sequence[Row], note: Note) -> Listing:
    """The index is the column before the value that varies."""
    names = [name.strip('"').lower() for name in header]
    if "value" not in names and len(names) > 2:
        raise ListError(rows[0].line, rows[0].line.text, "has several columns, and none is 'value'")
    value = names.index("value") if "value" in names else 1
    if value == 0:
        return Listing([_number(row.line, row.cells[0], note) for row in rows])
    varying = (i for i in range(value) if len({row.cells[i] for row in rows}) > 1)
    return _indexed(rows, next(varying, 0), value, note)


def _refuse_thousands(rows: Sequence[Row]) -> None:
    """Lines such as 1,100 or 1 000 may each be one number or several."""
    split = [row for row in rows if row.cells[1:]]
    if split and all(re.fullmatch(_GROUPED, row.line.text) for row in split):
        cause = (
            "is ambiguous, since it may be one number or two: to mark thousands, write 1_000; "
            "for an index and a value, add a header line such as n,value"
        )
        raise ListError(split[0].line, split[0].line.text, cause)


def _by_shape(header: Line | None, rows: list[Row], note: Note) -> Listing:
    first, widths = rows[0], {len(row.cells) for row in rows}
    if len(rows) == 1 or any(row.goes_on for row in rows):
        return Listing(_as_list(rows, note))
    if header is not None and len(first.cells) > 1:
        names = _row(header)
        if widths == {len(names.cells)} and names.separator == first.separator:
            return _as_table(names.cells, rows, note)
    _refuse_thousands(rows)
    if len(first.cells) == 2 and first.separator in " \t":
        return _indexed(rows, 0, 1, note)
    if widths == {2} and _step_of(rows, 0) == 1:
        return _indexed(rows, 0, 1, note)
    if (
        len(widths) == 1
        and len(rows) > 2
        and any(_step_of(rows, column) for column in range(len(first.cells) - 1))
    ):
        advice = "add a header line that names a column 'value', or end each line with a comma"
        raise ListError(first.line, first.line.text, f"may be of a table or of a list; {advice}")
    return Listing(_as_list(rows, note))


def _of_json(lines: list[Line], note: Note) -> Listing | None:
    """As dfib writes it: an array of records."""
    if not re.match(r'\[\s*\{\s*"', "".join(line.text[:9] for line in lines[:3])):
        return None
    import json

    try:
        records: Any = json.loads("".join(x.text for x in lines), parse_int=str, parse_float=str)
        names = list(records[0])
        rows = [
            Row(Line(place, str(record)), [str(record[name]) for name in names], ",", False)
            for place, record in enumerate(records, 1)
        ]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ValueError("the input starts as JSON, but is not an array of like records") from None
    return _as_table(names, rows, note)


def _of_oeis(lines: list[Line], note: Note) -> Listing | None:
    """The terms are in the lines %S, %T and %U, and the offset is in %O."""
    fields = [(m[1], Line(x.place, m[2])) for x in lines if (m := re.fullmatch(_OEIS_LINE, x.text))]
    if not (data := [line for kind, line in fields if kind in "STU"]):
        return None
    offsets = (_number(x, x.text.split(",")[0], note) for kind, x in fields if kind == "O")
    offset = next(offsets, 0)
    return Listing(_as_list(list(map(_row, _bare(data))), note), offset)


def listing(source: Iterable[Line], note: Note) -> Listing:
    lines = list(_without_comments(source))
    if found := _of_oeis(lines, note) or _of_json(lines, note):
        return found
    header = None
    for _ in range(_MOST_TITLES):
        if lines[1:] and _is_title(lines[0]):
            header = lines.pop(0)
    rows = list(map(_row, _bare(lines))) if lines else []
    return _by_shape(header, rows, note) if rows else Listing([])


def listed(text: str, note: Note) -> tuple[mpz, ...]:
    """From one argument of a command line."""
    text = text if text.isascii() else plain(text)
    lines = _bare([Line(0, " ".join(text.strip().splitlines()))])
    return tuple(_as_list(list(map(_row, lines)), note))


def column(source: Iterable[Line], note: Note) -> Iterator[tuple[int, mpz]]:
    """One number a line, each as it comes, with the place of its line."""
    for count, line in enumerate(_without_comments(source)):
        if count == 0 and _is_title(line) and _row(line).separator == " ":
            if re.search("[0-9]", line.text):
                note(f"line {line.place}: {quoted(line.text)} was taken for a title")
            continue
        if re.fullmatch(_INDEX_AND_VALUE, line.text) or "\t" in line.text:
            cause = "has two columns, or is ambiguous: give one number a line, and write 1_000"
            raise ListError(line, line.text, f"{cause} to mark thousands")
        yield line.place, _number(line, line.text, note)
