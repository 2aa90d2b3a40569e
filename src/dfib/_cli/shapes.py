"""The one reader for the numbers in a file. It decides what shape the text has, and then reads it.

    a list              0, 1, 2, 5, ...     on one line or several, or as the OEIS's %S lines
    a column            one number a line
    index and value     a b-file, or csv or json with an index that rises by one

Text that could have two of these shapes is an error that names the cause.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpz

from dfib._cli.columns import (
    Listing,
    as_pairs,
    as_table,
    commonest,
    is_header,
    is_index_name,
    is_sorted_by,
    names_in,
    rises_by_one,
    step_of,
)
from dfib._cli.lists import (
    ListError,
    Note,
    Row,
    as_list,
    is_monotonic,
    is_number,
    note_indices_among,
    number_in,
    row_of,
    rows_of,
)
from dfib._cli.sources import Line
from dfib._cli.titles import is_blank_row, is_title, note_titles, without_comments

_OEIS_LINE = r"%([A-Za-z]) (?:A[0-9]{6,} )?(.*)"
_GROUPED = r"[+-]?[1-9][0-9]{0,2}([, ])[0-9]{3}(\1[0-9]{3})*"
_INDEX_AND_VALUE = r"[+-]?[0-9]+ +(-[0-9]+|[1-9][0-9]*|0)"
_MOST_TITLES = 5
_FEWEST_STEPS = 4  # Fewer may be alike through chance, in one column of many.
_ADVICE = (
    "for a table, add a header line that names the columns 'n' and 'value'; "
    "for a list, put it on one line"
)


class Numbered(NamedTuple):
    line: Line
    number: mpz


def _refuse_thousands(rows: Sequence[Row]) -> None:
    """Lines such as 1,100 or 1 000 may each be one number or several."""
    split = [row for row in rows if row.cells[1:]]
    if split and all(re.fullmatch(_GROUPED, row.line.text) for row in split):
        cause = (
            "is ambiguous, since it may be one number or two: to mark thousands, write 1_000; "
            "for an index and a value, add a header line such as n,value"
        )
        raise ListError(split[0].line, cause)


def _refuse_holes(rows: Sequence[Row]) -> None:
    """A row whose separators make up for its lack of cells has lost one. The last may be short."""
    widest = max(rows[:-1], key=lambda row: len(row.cells))
    tabs_count = widest.separator == "\t"
    for row in rows[:-1]:
        span, full = (
            x.span + x.line.tabs_before if tabs_count else len(x.cells) + len(x.ending)
            for x in (row, widest)
        )
        if len(row.cells) < len(widest.cells) and (span == full or row.ending[1:]):
            raise ListError(row.line, "has an empty place; fill in the missing number")


def _resembles_table(rows: Sequence[Row], width: int, terms: Sequence[mpz]) -> bool:
    """A faint resemblance is returned, and a strong one is an error."""
    is_grid = all(len(row.cells) == width and not row.ending for row in rows)
    full = [row for row in rows if len(row.cells) >= width]
    in_order = is_monotonic(terms)
    for i in range(width):
        if (step := step_of(rows, i)) is None or not is_sorted_by(full, i):
            continue
        is_even = step.times == len(rows) - 1
        is_sure = width <= 2 or (step.times >= _FEWEST_STEPS and not in_order)
        if (is_even and is_grid and i < width - 1) or (abs(step.size) == 1 and is_sure):
            cause = "may be of a table or of a list"
            if not rises_by_one(rows, i):
                cause += f", and column {i + 1} does not always rise by one, as an index must"
            raise ListError(rows[0].line, f"{cause}; {_ADVICE}")
    return not in_order and (width == 2 or step_of(rows, 0) is not None)


def _of_several_rows(rows: Sequence[Row], note: Note) -> Listing:
    """With no header, only the numbers can show whether this is a table or a list."""
    _refuse_thousands(rows)
    widths = [len(row.cells) for row in rows]
    first, width = rows[0], commonest(widths)
    is_wrapped = all(row.ending for row in rows[:-1])
    if not is_wrapped:
        spaced = [len(row.cells) == 2 and row.separator in " \t" for row in rows]
        is_bfile = (spaced[0] and not first.ending) or 2 * sum(spaced) > len(rows)
        if is_bfile or (width == 2 and rises_by_one(rows, 0)):
            return as_pairs(rows, note)
    _refuse_holes(rows)
    terms = as_list(rows, note)
    if max(widths) == 1:
        return Listing(terms)
    if rows[2:] and _resembles_table(rows, width, terms):
        cause = "and the lines after it were read as one list, since no index rises by one"
        note(first.line.remark(f"{cause}; {_ADVICE}"))
    else:
        note_indices_among(terms, lambda words: note(f"terms = {words}"))
    return Listing(terms)


def _note_lone_index(header: Row, note: Note) -> None:
    if all(map(is_index_name, names_in(header))):
        note(header.line.remark("names only an index, but the numbers were read as terms"))


def _by_shape(titles: list[Row], rows: list[Row], note: Note) -> Listing:
    if titles and is_header(header := titles[-1], rows):
        note_titles(titles, note, has_header=True)
        return as_table(header, rows, note)
    note_titles(titles, note)
    if titles:
        _note_lone_index(titles[-1], note)
    if rows[1:]:
        return _of_several_rows(rows, note)
    terms = as_list(rows, note)
    note_indices_among(terms, lambda words: note(f"terms = {words}"))
    return Listing(terms)


def _record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Left to itself, `json` keeps only the last value of a repeated key."""
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError("a record has the same key twice")
    return record


def _of_json(lines: list[Line], note: Note) -> Listing | None:
    """Reads an array of records, as dfib writes it."""
    if not re.match(r'\[\s*\{\s*"', "".join(line.text[:9] for line in lines[:3])):
        return None
    import json

    text = "\n".join(line.text for line in lines)
    try:
        records = json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=_record)
        texts = list(map(str, records))
    except json.JSONDecodeError as error:
        cause = f"is not valid JSON at its character {error.colno}: {error.msg}"
        raise ListError(lines[error.lineno - 1], cause) from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    names, rows = list(records[0]), []
    for place, record in enumerate(records, 1):
        line = Line(place, texts[place - 1], unit="record")
        if not isinstance(record, dict) or set(record) != set(names):
            raise ListError(line, "must have the same keys as the first record")
        rows.append(Row(line, ["" if record[x] is None else str(record[x]) for x in names], ","))
    header = Row(rows[0].line, names, ",")
    if len(names) == 1:
        _note_lone_index(header, note)
    return as_table(header, rows, note)


def _of_oeis(lines: list[Line], note: Note) -> Listing | None:
    """The terms are in %S, %T and %U, or with signs in %V, %W and %X. The offset is in %O."""
    fields: dict[str, Line] = {}
    strays = []
    for line in lines:
        if not (match := re.fullmatch(_OEIS_LINE, line.text)):
            strays.append(line)
        elif match[1] in "STUVWXO":
            if match[1] in fields:
                raise ListError(line, f"is a second %{match[1]} line; give one entry at a time")
            fields[match[1]] = line._replace(text=match[2])
    if not (data := [fields[x] for x in ("VWX" if "V" in fields else "STU") if x in fields]):
        return None
    for line in strays:
        if all(map(is_number, row_of(line).cells)):
            raise ListError(line, "has numbers outside the %S, %T and %U lines; join it to them")
    start = fields.get("O")
    offset = number_in(start, start.text.split(",")[0], note) if start else 0
    return Listing(as_list(rows_of(data), note), offset)


def listing(source: Iterable[Line], note: Note) -> Listing:
    everything = list(without_comments(source))
    lines = [line for line in everything if not is_blank_row(line)]
    if found := _of_oeis(lines, note) or _of_json(lines, note):
        return found
    titles: list[Row] = []
    while lines[1:] and len(titles) < _MOST_TITLES:
        if is_title(lines[0]):
            titles.append(row_of(lines[0]))
        elif lines[0].text != '""' or not is_title(lines[1]):
            break
        del lines[0]
    if not (rows := rows_of(lines)):
        note_titles(titles, note)
        return Listing([])
    found = _by_shape(titles, rows, note)
    if all(len(row.cells) == 1 for row in rows):
        # No index shows whether a term is missing from a column.
        start = titles[-1].line.place if titles else 0
        for line in everything:
            if start < line.place < rows[-1].line.place and is_blank_row(line):
                note(line.remark("was skipped as a blank row; if a term is missing, fill it in"))
    return found


def _only_cell(line: Line) -> str:
    """Commas and spaces may mark thousands, unless the file shows that they separate cells."""
    if line.text.isdecimal():
        return line.text
    row = row_of(line)
    if len(row.cells) == 1:
        return row.cells[0] if row.ending else line.text
    is_split = row.ending or row.separator in line.separator + ";\t"
    if is_split or re.fullmatch(_INDEX_AND_VALUE, line.text):
        cause = "has two columns, or is ambiguous: give one number a line, and write 1_000"
        raise ListError(line, f"{cause} to mark thousands")
    return line.text


def column(source: Iterable[Line], note: Note) -> Iterator[Numbered]:
    """Reads one number a line, and yields each as it comes."""
    lines = (line for line in without_comments(source) if not is_blank_row(line))
    for count, line in enumerate(lines):
        if count == 0 and is_title(line) and (title := row_of(line)).separator == " ":
            note_titles([title], note)
        else:
            yield Numbered(line, number_in(line, _only_cell(line), note))
