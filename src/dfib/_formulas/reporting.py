"""The words of a verdict."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from gmpy2 import mpq

from dfib._formulas import ring
from dfib._formulas.boxes import Box
from dfib._formulas.counterexamples import Counterexample
from dfib._formulas.linear import Linear, variable
from dfib._formulas.ring import Element, Value
from dfib._formulas.statements import Statement
from dfib._formulas.verdict import Verdict

_SHOWN_BOXES = 12


def _shown(x: Value) -> str:
    text = str(x if isinstance(x, Element) else mpq(x))
    return text if len(text) <= 200 else f"{text[:20]}...{text[-20:]}"


def refutation(found: Counterexample) -> Verdict:
    values = ", ".join(f"{name} = {_shown(x)}" for name, x in found.point.items())
    reason = f"the left side is {_shown(found.left)}, and the right side is {_shown(found.right)}."
    return Verdict(found.point, f"False at {values}: {reason}" if values else f"False: {reason}")


def _in_axes(x: Linear, letters: Mapping[str, str]) -> str:
    summands = [
        letters[axis] if slope == 1 else f"{slope}*{letters[axis]}"
        for axis, slope in sorted(x.slopes.items())
    ]
    return " + ".join([*summands, _shown(x.constant)] if x.constant or not summands else summands)


def _described(box: Box) -> str:
    """An index that is not an axis as it stands is written in t1, t2 and so on."""
    (axes, indices), fresh = box.cell, (f"t{i}" for i in count(1))
    letters = {axis: axis if indices[axis] == variable(axis) else next(fresh) for axis in axes}
    written = {name: _in_axes(x, letters) for name, x in indices.items()}
    where = ", ".join(f"{name} = {text}" for name, text in written.items() if text != name)
    pairs = list(zip(letters.values(), box.orders(), strict=True))
    if not pairs:
        return f"The point {where} was checked on its own." if where else "It has no indices."
    orders = ", ".join(f"{order} in {letter}" for letter, order in pairs)
    sides = ", ".join(f"0 <= {letter} < {order}" for letter, order in pairs)
    return f"{f'Where {where}, the' if where else 'The'} order is {orders}, so the box is {sides}."


def _factors_of(divisors: Iterable[Element]) -> Iterator[str]:
    for x in divisors:
        yield from (x.ring.written(factor) for factor, _ in ring.factors(x.top))


def _domain(statement: Statement, divisors: Iterable[Element]) -> str:
    groups: dict[int, list[str]] = {}
    for name, start in statement.starts.items():
        groups.setdefault(start, []).append(name)
    ranges = " and ".join(f"{', '.join(names)} >= {start}" for start, names in groups.items())
    kinds = [f"all integers {ranges}"] if ranges else []
    if statement.parameters:
        kinds.append(f"all numbers {', '.join(statement.parameters)}")
    conditions = [x.text for x in statement.written_conditions]
    conditions += [f"{text} != 0" for text in dict.fromkeys(_factors_of(divisors))]
    words = {" for ": " and ".join(kinds), " with ": " and ".join(conditions)}
    return "".join(word + text for word, text in words.items() if text)


def proof(statement: Statement, boxes: list[Box], divisors: Iterable[Element]) -> Verdict:
    size = sum(box.size() for box in boxes)
    points = "1 point" if size == 1 else f"{size:,} points"
    lines = [f"Proved{_domain(statement, divisors)}, by checking {points}."]
    lines += map(_described, sorted(boxes, key=lambda box: -box.size())[:_SHOWN_BOXES])
    if boxes[_SHOWN_BOXES:]:
        lines.append(f"The other {len(boxes) - _SHOWN_BOXES:,} cases are smaller.")
    return Verdict(None, "\n".join(lines))
