"""The lines that are not data: comments, a spreadsheet's `sep=` and blank rows, and titles."""

import re
from collections.abc import Iterable, Iterator, Sequence

from dfib._cli.columns import is_known_name, names_in
from dfib._cli.lists import QUOTED, Note, Row, is_missing, is_number, row_of
from dfib._cli.sources import Line

# A spreadsheet's #N/A and #DIV/0!, in any of its languages, stand for values.
_COMMENT = r"#(?!(?i:N/[ABDV]|N[AV]\b)|IN[DF]\b|QNAN|[¡¿]?[A-Z/0]+[!?]).*"
_DECLARATION = r'(?i)"?sep=([^\w"]?)"?[,;]*'


def without_comments(source: Iterable[Line]) -> Iterator[Line]:
    """Each line that is left has the separator that a `sep=` line before it declared."""
    separator = ""
    for count, line in enumerate(source):
        if count == 0 and (match := re.fullmatch(_DECLARATION, line.text)):
            separator = match[1].strip()  # Tabs and spaces need no declaration.
            continue
        if "#" in line.text:
            kept = re.sub(f"({QUOTED})|{_COMMENT}", lambda match: match[1] or "", line.text)
            line = line._replace(text=kept.strip())
        if line.text:
            yield line._replace(separator=separator) if separator else line


def is_blank_row(line: Line) -> bool:
    """A lone pair of quotes is not one, since that is how a single column shows a missing value."""
    return line.text != '""' and not line.text.replace('""', "").strip(line.separator + ",; \t")


def is_title(line: Line) -> bool:
    """It starts with a letter, has no numbers outside its words, and is not a missing value."""
    words = line.text.split()
    if not line.text.lstrip(line.separator + '",;\t')[:1].isalpha():
        return False
    row = row_of(line)
    if is_missing(line.text) or all(is_missing(x) or is_number(x) for x in row.cells if x):
        return False
    if words[2:] and all(map(is_number, words[-2:])):
        return False
    return row.separator == " " or not any(map(is_number, row.cells))


def _is_plainly_a_title(title: Row) -> bool:
    """A phrase with no numbers is one, but a lone word may be a mistyped value."""
    text = " ".join(filter(None, names_in(title)))
    if text.endswith(":") or text in ("term", "terms", "number", "numbers", "sequence"):
        return True
    is_phrase = " " in title.line.text and not any(map(is_missing, text.split()[:1]))
    return is_phrase and not re.search(r"\b\d", text)


def note_titles(titles: Sequence[Row], note: Note, *, has_header: bool = False) -> None:
    """What is above a header cannot be data, and whatever is below one may well be."""
    names = (filter(None, names_in(title)) for title in titles)
    headers = [i for i, words in enumerate(names) if all(map(is_known_name, words))]
    if headers:
        doubtful = titles[headers[-1] + 1 :]
    elif has_header and not any(is_number(x) or is_missing(x) for x in titles[-1].cells):
        doubtful = []
    else:
        doubtful = [title for title in titles if not _is_plainly_a_title(title)]
    for title in doubtful:
        cause = "was taken for a title; if it is one, start it with # to be rid of this note"
        note(title.line.remark(cause))
