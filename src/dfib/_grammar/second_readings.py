"""The other things that people mean by a statement, each written out in the grammar's own terms.

The grammar gives a text one meaning. Before that is called false, these are tried.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from dfib._grammar.formula import Add, Call, Node, Number, Relation, Sum, Variable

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


def _with_loose_mod(claim: Relation) -> Iterator[list[_Edit]]:
    """`a + b mod m` may reduce the whole side, and `a = b mod m` may be a congruence."""
    yield [
        _Edit(side.start, side.end, "{} mod {}".format(*parts))
        for side in claim.extents
        if (parts := _around_mod(side.plain))
    ]
    left, right = claim.extents
    if parts := _around_mod(right.plain):
        congruence = "({} - {}) mod {} = 0".format(left.plain, *parts)
        yield [_Edit(left.start, right.end, congruence)]


def _with_longer_sums(text: str, nodes: list[Node]) -> Iterator[list[_Edit]]:
    """A sum may run on past a `+`: as far as its letter occurs, or to any later term."""
    by_letter: list[_Edit] = []
    singly = []
    for node in (node for node in nodes if isinstance(node, Add)):
        ends = [*(_end_before(text, x) for x in node.terms[1:]), node.at.end]
        for place, term in enumerate(node.terms[:-1]):
            for total in (x for x in term.walk() if isinstance(x, Sum) and x.at.end == ends[place]):
                start = _end_before(text, total.body, signs="")
                if text[total.at.end - 1] in ")}" and text[start - 1] == ",":
                    continue  # PARI's sum is closed by its own bracket
                opening = _Edit(start, start + (text[start] == " "), " (")
                later = zip(node.terms[place + 1 :], ends[place + 1 :], strict=True)
                closings = {_Edit(end, end, ")"): total.letter in x.letters for x, end in later}
                singly += [[opening, closing] for closing in islice(closings, _MOST_READINGS)]
                if using := [closing for closing, is_used in closings.items() if is_used]:
                    by_letter += opening, using[-1]
    yield by_letter
    yield from singly


def _end_before(text: str, node: Node, signs: str = "+-") -> int:
    """The end of what comes before the node, its own opening brackets and the sign before them."""
    end = node.at.start
    while text[end - 1] in " ({":
        end -= 1
    end -= text[end - 1] in signs
    return len(text[:end].rstrip())


def _with_other_tokens(
    text: str, nodes: list[Node], sequences: Collection[str]
) -> Iterator[list[_Edit]]:
    """`2e+1` may have the variable e, `F_3` may be a term, and `F(1,500)` may have one argument."""
    numbers = (x.at for x in nodes if isinstance(x, Number))
    yield [
        _Edit(at.start, at.end, f"{match[1]}*{match[2]}")
        for at in numbers
        if (match := re.fullmatch(r"([0-9.]+)([eE][+-][0-9]+)", at.plain))
    ]
    yield [
        _Edit(x.at.start, x.at.end, f"{x.name[0]}({x.name[1:].lstrip('_')})")
        for x in nodes
        if isinstance(x, Variable) and x.name[0] in sequences and x.name[-1].isdigit()
    ]
    commas = (x.arguments[0].at.end for x in nodes if isinstance(x, Call) and len(x.arguments) == 2)
    yield [
        _Edit(comma, comma + 1, "_")
        for comma in commas
        if re.fullmatch(r".*\b[0-9]{1,3},[0-9]{3}\D", text[max(0, comma - 4) : comma + 5])
    ]


def _with_joint_ranges(clauses: Sequence[Relation]) -> Iterator[list[_Edit]]:
    """`0 <= i, j <= n` may give both letters both bounds."""
    edits = []
    for first, second in pairwise(clauses):
        is_rising = all(x.signs in (("<",), ("<=",)) for x in (first, second))
        if is_rising and second.joined_by == (",",):
            low, high = first.extents[0], second.extents[1]
            if isinstance(first.sides[1], Variable) and isinstance(second.sides[0], Variable):
                both = f" {second.signs[0]} {high.plain}, {low.plain} {first.signs[0]} "
                edits.append(_Edit(first.extents[1].end, second.extents[0].start, both))
    yield edits


def second_readings(
    claim: Relation, conditions: Sequence[Relation], sequences: Collection[str]
) -> Iterator[str]:
    """The whole text with each other reading. `sequences` are the names that take one index."""
    text = claim.at.source.plain
    nodes = [node for side in claim.sides for node in side.walk()]
    kinds = (
        _with_loose_mod(claim) if claim.signs == ("=",) else (),
        _with_other_tokens(text, nodes, sequences),
        _with_longer_sums(text, nodes),
        _with_joint_ranges([x for x in conditions if not x.is_shared]),
    )
    readings = (_edited(text, edits) for kind in kinds for edits in kind if edits)
    return islice(readings, _MOST_READINGS)
