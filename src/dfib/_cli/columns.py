"""Tables: which column holds the terms, and which holds their indices."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpz

from dfib._cli.lists import ListError, Note, Row, is_monotonic, number_in, unquoted


class Listing(NamedTuple):
    terms: list[mpz]
    offset: int = 0


class Step(NamedTuple):
    """Most neighbours in a column have this difference."""

    size: int
    times: int


def commonest(counts: Iterable[int]) -> int:
    tally = Counter(counts)
    return max(tally, key=tally.__getitem__)


def names_in(header: Row) -> list[str]:
    return [unquoted(cell).strip().lower() for cell in header.cells]


def is_index_name(name: str) -> bool:
    return name in ("n", "m", "i", "j", "k", "index", "indices", "idx", "position")


def is_value_name(name: str) -> bool:
    return re.fullmatch(r"values?|[a-z]+(\(n\)|\[n\]|_n)", name) is not None


def is_known_name(name: str) -> bool:
    return is_index_name(name) or is_value_name(name)


def _short_integer(row: Row, column: int) -> int | None:
    cell = unquoted(row.cells[column]) if column < len(row.cells) else ""
    return int(cell) if re.fullmatch("[+-]?[0-9]{1,999}", cell) else None


def is_sorted_by(rows: Sequence[Row], column: int) -> bool:
    numbers = (_short_integer(row, column) for row in rows)
    return is_monotonic([number for number in numbers if number is not None])


def step_of(rows: Sequence[Row], column: int) -> Step | None:
    """Most of the steps are enough, so that a gap or a missing cell does not hide an index."""
    numbers = (_short_integer(row, column) for row in rows)
    steps = Counter(b - a for a, b in pairwise(numbers) if a is not None and b is not None)
    for size, times in steps.most_common(1):
        if size and 2 * times >= len(rows):
            return Step(size, times)
    return None


def rises_by_one(rows: Sequence[Row], column: int) -> bool:
    return step_of(rows, column) == Step(1, len(rows) - 1)


def is_header(title: Row, rows: Sequence[Row]) -> bool:
    """A header names the columns. The less a title's words say so, the better it must fit."""
    names = names_in(title)
    width = len(_filled_out(title, max(len(row.cells) for row in rows)).cells)
    known = [is_known_name(name) for name in names if name]
    fits = all(len(row.cells) <= width for row in rows)
    if width < 2 or len(rows) < 2:
        return width > 1 and all(known) and fits
    if all(known):
        return True
    is_named = "value" in names or any(map(is_index_name, names))
    if is_named or (title.separator != " " and " " not in "".join(names)):
        marks = (row.separator + row.ending for row in rows if row.span >= width)
        return fits and any(title.separator in x or title.separator == "\t" for x in marks)
    alike = (len(row.cells) == width and row.separator == title.separator for row in rows)
    return all(alike) and not all(row.ending for row in rows[:-1])


def _filled_out(row: Row, width: int) -> Row:
    """Tabs that start a row are empty cells if it is short of cells, and otherwise an indent."""
    empty = min(row.line.tabs_before, width - len(row.cells))
    return row._replace(cells=[""] * empty + row.cells) if empty > 0 else row


def _aligned(rows: Sequence[Row], width: int) -> Iterator[Row]:
    """A short row needs as many separators as most have, or its cells may have moved left."""
    span = max(width, commonest(row.span for row in rows))
    for row in (_filled_out(row, width) for row in rows):
        if len(row.cells) > width:
            cause = f"has {len(row.cells)} cells, in a table of {width} columns"
            raise ListError(row.line, f"{cause}; to mark thousands, write 1_000")
        if len(row.cells) < width and row.span < span:
            cause = f"fills {len(row.cells)} of the table's {width} columns"
            raise ListError(row.line, f"{cause}; fill in what is missing")
        yield row._replace(cells=row.cells + [""] * (width - len(row.cells)))


def _cell(row: Row, column: int, meaning: str, note: Note) -> mpz:
    if not unquoted(row.cells[column]):
        raise ListError(row.line, f"has no {meaning}; fill it in")
    return number_in(row.line, row.cells[column], note)


def _indexed(rows: Sequence[Row], index: int, value: int, note: Note) -> Listing:
    kind = "a b-file" if rows[0].separator == " " else "this table"
    start = _cell(rows[0], index, "index", note)
    terms = [_cell(rows[0], value, "value", note)]
    for row in rows[1:]:
        if _cell(row, index, "index", note) != (wanted := start + len(terms)):
            found = row.line._replace(place=0).remark("has another, and indices must rise by one")
            raise ValueError(row.line.placed(f"{kind} needs the index {wanted} here; {found}"))
        terms.append(_cell(row, value, "value", note))
    return Listing(terms, start)


def as_pairs(rows: Sequence[Row], note: Note) -> Listing:
    """Each row is an index and a value."""
    return _indexed(list(_aligned(rows, 2)), 0, 1, note)


def _value_column(header: Row) -> int:
    names = names_in(header)
    exact = [i for i, name in enumerate(names) if name == "value"]
    # With no index beside it, a(n) may be a part of a title.
    alike = [i for i, x in enumerate(names) if is_value_name(x) and any(map(is_index_name, names))]
    if len(named := exact or alike) == 1:
        return named[0]
    if len(names) > 2 or exact:
        raise ListError(header.line, "has several columns; name just one of them 'value'")
    is_first = len(names) == 1 or (is_index_name(names[1]) and not is_index_name(names[0]))
    return 0 if is_first else 1


def _index_column(header: Row, rows: Sequence[Row], value: int, note: Note) -> int | None:
    """It is named as an index, or else it is before the value. One that varies is preferred."""
    names = names_in(header)
    others = [i for i in range(len(names)) if i != value]
    rising = [i for i in others if rises_by_one(rows, i)]
    varying = [i for i in others if len({row.cells[i] for row in rows}) > 1]

    def rank(i: int) -> list[bool]:
        return [i in varying, names[i] == "n", i in rising, is_index_name(names[i])]

    index = max((i for i in others if i < value or is_index_name(names[i])), key=rank, default=None)
    if index is None or names[index] != "n":
        start = "0" if index is None else unquoted(rows[0].cells[index])
        for i in others if index is None else rising:
            is_same = i in rising and unquoted(rows[0].cells[i]) == start
            if step_of(rows, i) and not is_same:
                cause = f"was not read with column {i + 1} as its index"
                note(header.line.remark(f"{cause}; if that is the index, name it 'n'"))
    return index


def as_table(header: Row, rows: Sequence[Row], note: Note) -> Listing:
    header = _filled_out(header, max(len(row.cells) for row in rows))
    value = _value_column(header)
    rows = list(_aligned(rows, len(header.cells)))
    if (index := _index_column(header, rows, value, note)) is not None:
        return _indexed(rows, index, value, note)
    return Listing([_cell(row, value, "value", note) for row in rows])
