"""From the ways that papers, LaTeX and spreadsheets write numbers, to plain ASCII.

Unicode's own normalisation will not do, since it turns 10 to the sixth into 106.
"""

import re

_RAISED = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207a\u207b"
_LOWERED = str.maketrans(_RAISED, "0123456789+-")

_LATEX = {
    r"\\(times|cdot)(?![A-Za-z])": "*",
    r"\{,\}": ",",
    r"\\,": " ",
    r"(?<![0-9$])\$+|\$+(?![0-9$])": "",
}

_CHARACTERS = str.maketrans(
    {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full width
    | dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}", "-")
    | dict.fromkeys("\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}", "*")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{WORD JOINER}", "")
    | {"\N{RIGHT SINGLE QUOTATION MARK}": "'", "\N{HORIZONTAL ELLIPSIS}": ".."}
    | {"\N{GREATER-THAN OR EQUAL TO}": ">=", "\N{LESS-THAN OR EQUAL TO}": "<="}
)


def plain(text: str) -> str:
    text = text.translate(_CHARACTERS)
    for written, meant in _LATEX.items() if any(mark in text for mark in "\\{$") else ():
        text = re.sub(written, meant, text)
    if not text.isascii():
        text = re.sub(f"[{_RAISED}]+", lambda match: f"^({match[0].translate(_LOWERED)})", text)
        text = re.sub("\N{MIDDLE DOT}(?= ?10\\^)", "*", text)  # elsewhere it may be a decimal point
    return " ".join(text.split())
