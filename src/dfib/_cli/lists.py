"""Lines as rows of cells, and rows as a plain list of numbers."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from gmpy2 import mpz

from dfib._cli.sources import MAX_DIGITS, Line
from dfib._cli_support import from_decimal
from dfib._grammar.lexer import plain
from dfib._grammar.literals import NumberError
from dfib._grammar.numbers import note_on, number

Note = Callable[[str], None]

# Left for `re` to compile when they are used, which keeps the start quick.
QUOTED = r'"[^"]*"'
_ENDING = r"(?:\.\.\.?|\N{HORIZONTAL ELLIPSIS}|(?<=[0-9)\]}])\.) *(?=[)\]}]?\.?$)\.?"

_FEWEST_PAIRS = 4  # Fewer may rise by one through chance.


class Row(NamedTuple):
    line: Line
    cells: list[str]  # up to the last that is filled
    separator: str
    ending: str = ""  # the separators that follow them

    @property
    def span(self) -> int:
        """Counts the cells, with the empty ones at the end."""
        return len(self.cells) + len(self.ending) + self.line.tabs_after


class ListError(ValueError):
    def __init__(self, line: Line, cause: object, cell: str | None = None) -> None:
        super().__init__((line if cell is None else line._replace(text=cell)).remark(cause))


def unquoted(cell: str) -> str:
    """A spreadsheet puts quotes around a cell such as "1,000"."""
    return cell[1:-1].strip() if '"' in cell and re.fullmatch(QUOTED, cell) else cell


def number_in(line: Line, cell: str, note: Note) -> mpz:
    if not (cell := unquoted(cell)):
        raise ListError(line, "has an empty place; fill in the missing number")
    if re.fullmatch("[+-]?[0-9]+", cell):
        if len(digits := cell.lstrip("+-")) > MAX_DIGITS:
            raise ListError(line, f"is too long; the limit is {MAX_DIGITS:,} digits", cell)
        return -from_decimal(digits) if cell[0] == "-" else from_decimal(digits)
    try:
        value = number(cell)
    except NumberError as error:
        cause = "is not a number; fill in the missing value" if is_missing(cell) else error
        raise ListError(line, cause, cell) from None
    if remark := note_on(cell, value):
        note(line.placed(remark))
    return value


def is_number(cell: str) -> bool:
    with suppress(NumberError):
        return number(cell.strip('"')) is not None
    return False


def is_missing(cell: str) -> bool:
    """People and programs write these words and marks where they have no value."""
    words = (
        r"[#<]?n[./]? ?[ad][.>]?|na[nt]|null|none|nil|inf(inity)?|indeterminate|undefined|unknown"
        r"|missing|empty|blank|error|err:[0-9]+|tb[acd]|no (data|value)|not (available|applicable)"
        r"|[-?\N{EN DASH}\N{EM DASH}]+"
    )
    return re.fullmatch(words, unquoted(cell).lower()) is not None


def row_of(line: Line) -> Row:
    """Cells are between the declared separators, or semicolons, tabs, commas or plain spaces."""
    text = line.text.replace("{,}", "_").replace("\\,", "_")  # LaTeX's marks for thousands
    marks = line.separator + ";\t,"
    # What is in quotes separates nothing, and empty quotes after a separator are an empty cell.
    masked = re.sub(QUOTED, lambda match: "1" * len(match[0]) if match[0][2:] else '""', text)
    masked = re.sub(f'([{re.escape(marks)}] *)""', r"\1  ", masked) if '""' in masked else masked
    inner = masked.rstrip(marks + " ")
    ending = masked[len(inner) :].replace(" ", "")
    separator = next((mark for mark in marks if mark in inner), " ")
    gaps = re.finditer(" +" if separator == " " else re.escape(separator), inner)
    edges = [0, *chain.from_iterable(gap.span() for gap in gaps), len(inner)]
    cells = [text[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]
    return Row(line, cells, separator, ending)


def _encloses(text: str) -> bool:
    if text[:1] + text[-1:] not in ("()", "[]", "{}"):
        return False
    brackets = re.findall(r"[][(){}]", text)[:-1]
    return all(accumulate(1 if mark in "([{" else -1 for mark in brackets))


def rows_of(lines: Sequence[Line]) -> list[Row]:
    """Dots at the end are dropped, and so is a pair of brackets around it all."""
    if not (texts := [line.text for line in lines]):
        return []
    texts[-1] = texts[-1][:-9] + re.sub(_ENDING, "", texts[-1][-9:]).rstrip()
    whole = "\n".join(texts).rstrip()
    if _encloses(whole) and not re.fullmatch(r"\([0-9]+\)", whole):
        texts = whole[1:-1].split("\n")
    pairs = zip(lines, map(str.strip, texts), strict=False)
    return [row_of(line._replace(text=text)) for line, text in pairs if text]


def as_list(rows: Sequence[Row], note: Note) -> list[mpz]:
    terms = []
    for row in rows:
        if row.separator in ", " and any(re.match(r"0[0-9]{2}\b", x) for x in row.cells[1:]):
            raise ListError(row.line, "is ambiguous: to mark thousands in a list, write 1_000")
        for cell in row.cells:
            parts = [cell] if " " not in cell or is_number(cell) else cell.split()
            terms += [number_in(row.line, part, note) for part in parts]
    return terms


def is_monotonic(terms: Sequence[mpz]) -> bool:
    """Indices mixed with values are seldom in order, so terms in order are likely a true list."""
    return all(a <= b for a, b in pairwise(terms)) or all(a >= b for a, b in pairwise(terms))


def note_indices_among(terms: Sequence[mpz], note: Note) -> None:
    """A table that has lost its line breaks is a valid list. The note follows "terms = "."""
    count, is_odd = divmod(len(terms), 2)
    if is_odd or count < _FEWEST_PAIRS or is_monotonic(terms):
        return
    for indices in terms[:count], terms[::2]:
        if all(b - a == 1 for a, b in pairwise(indices)):
            note(
                f"all {len(terms):,} numbers, though half of them rise by one; if those are "
                "indices, give an index and a value on each line of a file or of standard input"
            )
            return


def listed(text: str, note: Note) -> tuple[mpz, ...]:
    """Reads a list from one argument of a command line."""
    text = text if text.isascii() else plain(text)
    return tuple(as_list(rows_of([Line(0, " ".join(text.strip().splitlines()))]), note))


def listed_terms(text: str, note: Note) -> tuple[mpz, ...]:
    terms = listed(text, note)
    note_indices_among(terms, note)
    return terms
