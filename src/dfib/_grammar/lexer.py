"""Tokens, each of which knows where it stands in the text as it was typed.

A dialect's table says how people spell the grammar's own characters. Unicode's normalisation will
not do for that, since it turns 10 to the sixth into 106.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")
_FULL_WIDTH = 0xFEE0  # the distance of those forms from ASCII


class Dialect(NamedTuple):
    spellings: Mapping[str, str]  # patterns, and what each stands for
    has_names: bool


_TYPESET = {
    r"\\(?:times|cdot)(?![A-Za-z])|[\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}]": "*",
    rf"\N{{MIDDLE DOT}}(?=\s*10[\^{_RAISED}])": "*",  # elsewhere it may be a decimal point
    r"\{,\}": ",",
    r"\\,|[^\S ]": " ",
    r"(?<![0-9$])\$+|\$+(?![0-9$])": "",
    r"[\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{WORD JOINER}]": "",
    r"[\N{MINUS SIGN}\N{EN DASH}]": "-",
    r"\N{RIGHT SINGLE QUOTATION MARK}": "'",
    r"\N{HORIZONTAL ELLIPSIS}": "..",
    r"\N{GREATER-THAN OR EQUAL TO}": ">=",
    r"\N{LESS-THAN OR EQUAL TO}": "<=",
    r"\N{NOT EQUAL TO}": " !=",
    r"\N{DIVIDES}": "|",
    r"\N{INFINITY}": "oo",
}
NUMBERS = Dialect(_TYPESET, has_names=False)
FORMULAS = Dialect(_TYPESET, has_names=True)

# Left for `re` to compile when they are used, which keeps the start quick.
_TOKEN = (
    r"(?P<number>0[xXoObB][0-9a-fA-F_]+"
    r"|\.?[0-9](?:[0-9_']|\.(?=[0-9])| +(?=[0-9]))*(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*)|\*\*|\.\.|[<>=!]=|\S"
)
_LABEL = (
    r"(?i) *(?:(?P<exponential>E\. *g\. *f\.)"
    r"|(?:expansion +of *)?(?:(?:o\.)?g\.f\.?|generating +function):?|expansion +of)"
)


class Source(NamedTuple):
    """A text as it was typed, and in the grammar's own characters."""

    typed: str
    plain: str
    starts: Sequence[int]  # of each plain character, and then of the end, in the typed text
    ends: Sequence[int]


class Span(NamedTuple):
    """A part of the plain text."""

    source: Source
    start: int
    end: int

    @property
    def plain(self) -> str:
        return self.source.plain[self.start : self.end]

    @property
    def place(self) -> int:
        """Where it starts in the typed text."""
        return self.source.starts[self.start]

    @property
    def typed(self) -> str:
        if self.end <= self.start:
            return ""
        return self.source.typed[self.place : self.source.ends[self.end - 1]]

    def through(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end)


class Token(NamedTuple):
    kind: Literal["number", "name", "mark", "label", "exponential label", "end"]
    text: str
    at: Span


def _respelt(typed: str, dialect: Dialect) -> Iterator[tuple[re.Match[str], str]]:
    patterns = [*dialect.spellings, f"[{_RAISED}]+", r"[\uff01-\uff5e]"]
    meanings = list(dialect.spellings.values())
    for match in re.finditer("|".join(f"({pattern})" for pattern in patterns), typed):
        if (row := (match.lastindex or 0) - 1) < len(meanings):
            yield match, meanings[row]
        elif row == len(meanings):
            yield match, f"^({match[0].translate(_LOWERED)})"
        else:
            yield match, chr(ord(match[0]) - _FULL_WIDTH)


def source_of(typed: str, dialect: Dialect) -> Source:
    if (
        typed.isascii()
        and typed.isprintable()
        and not ("\\" in typed or "$" in typed or "{," in typed)
    ):
        return Source(typed, typed, range(len(typed) + 1), range(1, len(typed) + 1))
    done = 0
    pieces: list[str] = []
    starts: list[int] = []
    ends: list[int] = []
    for match, meaning in _respelt(typed, dialect):
        pieces += typed[done : match.start()], meaning
        starts += [*range(done, match.start()), *[match.start()] * len(meaning)]
        ends += [*range(done + 1, match.start() + 1), *[match.end()] * len(meaning)]
        done = match.end()
    starts += range(done, len(typed) + 1)
    ends += range(done + 1, len(typed) + 1)
    return Source(typed, "".join(pieces) + typed[done:], starts, ends)


def tokens_of(source: Source, dialect: Dialect) -> list[Token]:
    """They start with the label of a generating function, if there is one, and end with an end."""
    found, start = [], 0
    if dialect.has_names and (label := re.match(_LABEL, source.plain)):
        at, start = Span(source, 0, label.end()), label.end()
        found.append(Token("exponential label" if label["exponential"] else "label", at.plain, at))
    for match in re.compile(_TOKEN).finditer(source.plain, start):
        at = Span(source, *match.span())
        found.append(Token("number" if match[1] else "name" if match[2] else "mark", match[0], at))
    return [*found, Token("end", "", Span(source, len(source.plain), len(source.plain)))]


def plain(typed: str) -> str:
    """For a number or a list of them: in ASCII, with single spaces."""
    return " ".join(source_of(typed, NUMBERS).plain.split())
