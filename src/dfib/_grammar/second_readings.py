"""The other things that people mean by an equation, each written out in the grammar's own terms.

The grammar gives a text one meaning. Before that is called false, these are tried.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from dfib._grammar.tree import Node, Relation

_MOST_READINGS = 24


class _Edit(NamedTuple):
    start: int
    end: int
    text: str


def _edited(text: str, edits: Iterable[_Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _bracketed(text: str) -> str:
    return text if text.isalnum() else f"({text})"


def _around_mod(side: str) -> tuple[str, str] | None:
    """What stands before and after the last `mod` that is outside all brackets."""
    depth, found = 0, None
    for match in re.finditer(r"[([{]|[])}]|(?<=\S) ?(?:(?<![A-Za-z_])mod\b|%)", side):
        depth += (match[0] in "([{") - (match[0] in ")]}")
        before = side[: match.start()]
        if depth == 0 and len(match[0].strip("()[]{}")) and before[-1] not in "+-*/^":
            found = _bracketed(before), _bracketed(side[match.end() :].strip())
    return found


def _with_loose_mod(text: str, claim: Relation) -> Iterator[list[_Edit]]:
    """`a + b mod m` may reduce the whole side, and `a = b mod m` may be a congruence."""
    yield [
        _Edit(side.start, side.stop, "{} mod {}".format(*parts))
        for side in claim.extents
        if (parts := _around_mod(text[side]))
    ]
    left, right = claim.extents
    if parts := _around_mod(text[right]):
        congruence = "({} - {}) mod {} = 0".format(text[left], *parts)
        yield [_Edit(left.start, right.stop, congruence)]


def _with_longer_sums(text: str, nodes: list[Node]) -> Iterator[list[_Edit]]:
    """A sum may run on past a `+`: as far as its letter occurs, or to any later term."""
    by_letter: list[_Edit] = []
    singly = []
    for node in (node for node in nodes if node.kind == "add"):
        ends = [*(_end_before(text, x) for x in node.children[1:]), node.end]
        for place, term in enumerate(node.children[:-1]):
            for total in (x for x in term.walk() if x.kind == "sum" and x.end == ends[place]):
                start = _end_before(text, total.children[2], signs="")
                if text[total.end - 1] in ")}" and text[start - 1] == ",":
                    continue  # PARI's sum is closed by its own bracket
                opening = _Edit(start, start + (text[start] == " "), " (")
                later = list(zip(node.children[place + 1 :], ends[place + 1 :], strict=True))
                edits = [[opening, _Edit(end, end, ")")] for _, end in later]
                singly += edits[:_MOST_READINGS]
                used = [total.value in x.variables() for x, _ in later]
                by_letter += next(
                    (e for e, u in zip(edits[::-1], used[::-1], strict=True) if u), []
                )
    yield by_letter
    yield from singly


def _end_before(text: str, node: Node, signs: str = "+-") -> int:
    """The end of what comes before the node, its own opening brackets and the sign before them."""
    end = node.place
    while text[end - 1] in " ({":
        end -= 1
    end -= text[end - 1] in signs
    return end - (text[end - 1] == " ")


def _with_other_tokens(
    text: str, nodes: list[Node], sequences: Collection[str]
) -> Iterator[list[_Edit]]:
    """`2e+1` may have the variable e, `F_3` may be a term, and `F(1,500)` may have one argument."""
    yield [
        _Edit(x.place, x.end, f"{match[1]}*{match[2]}")
        for x in nodes
        if x.kind == "number" and (match := re.fullmatch(r"([0-9.]+)([eE][+-][0-9]+)", x.text))
    ]
    yield [
        _Edit(x.place, x.end, f"{x.text[0]}({x.text[1:].lstrip('_')})")
        for x in nodes
        if x.kind == "variable" and x.text[0] in sequences and x.text[-1].isdigit()
    ]
    calls = [x for x in nodes if x.kind == "call" and len(x.children) == 2]
    yield [
        _Edit(first.end, first.end + 1, "_")
        for first, second in (x.children for x in calls)
        if re.search(r"\b[0-9]{1,3},[0-9]{3}\b", text[max(0, first.end - 4) : first.end + 5])
        and second.place == first.end + 1
    ]


def second_readings(text: str, claim: Relation, sequences: Collection[str]) -> Iterator[str]:
    """For an equation in the text. `sequences` are the names that take one index."""
    nodes = [node for side in claim.sides for node in side.walk()]
    kinds = (
        _with_loose_mod(text, claim),
        _with_other_tokens(text, nodes, sequences),
        _with_longer_sums(text, nodes),
    )
    readings = (_edited(text, edits) for kind in kinds for edits in kind if edits)
    return islice(readings, _MOST_READINGS)
