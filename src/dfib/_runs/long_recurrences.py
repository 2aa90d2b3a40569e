"""A long recurrence's terms along a range: one jump to the start, and then the cheapest steps."""

from collections.abc import Iterator
from itertools import islice

from dfib._algebra.records import Term
from dfib._algebra.terms import backwards
from dfib._arithmetic.aliases import Signature
from dfib._integer import mpz
from dfib._runs.costs import exact_costs, residue_costs
from dfib._runs.leaps import continued, exact_terms, leaps, one_by_one
from dfib._runs.residue_windows import window_at
from dfib._runs.strides import strided


def _own_signature_pays(term: Term, step: int, length: int, modulus: int | None) -> bool:
    """Whether a rule of their own saves more on the terms past the first d than it costs."""
    order = len(term.signature)
    if step == 1 or length <= order:
        return False
    if modulus is None:
        costs = exact_costs(term, step, length)
    else:
        costs = residue_costs(term, step, modulus)
    saving = min(costs.alone, costs.leap) - costs.own
    return saving > costs.own / 2 and length - order > order * costs.finding / saving


def _by_own_signature(term: Term, step: int, modulus: int | None) -> Iterator[mpz]:
    order, first = len(term.signature), []
    for value in islice(leaps(term, step, order, modulus), order):
        first.append(value)
        yield value
    rest = continued(iter(first), strided(term.signature, step, modulus), modulus)
    del first
    yield from islice(rest, order, None)


def _turned(term: Term, modulus: int | None) -> Term | None:
    """The same term of the sequence read backwards, if that can be done."""
    signature = backwards(term.signature, modulus)
    return (
        Term(len(signature) - 1 - term.index, signature, term.initial[::-1]) if signature else None
    )


def _from_itself(term: Term, modulus: int | None) -> Term | None:
    """For a negative index: the same term, as the first of its initial terms."""
    if (turned := _turned(term, modulus)) is None:
        return None
    start = turned.index + 1 - len(term.signature)
    earliest = Term(start, turned.signature, turned.initial)
    window: Signature
    if modulus is None:
        window = tuple(islice(exact_terms(earliest, len(term.signature)), len(term.signature)))
    else:
        window = window_at(earliest, modulus)
    return Term(0, term.signature, window[::-1])


def terms_along(term: Term, step: int, length: int, modulus: int | None) -> Iterator[mpz]:
    """From that term on, endlessly; about `length` will be wanted. It has d initial terms."""
    start = term if step > 0 else _turned(term, modulus)
    if start is not None and start.index < 0:
        start = _from_itself(start, modulus)
    if start is None:
        return one_by_one(term, step, modulus)
    if _own_signature_pays(start, abs(step), length, modulus):
        return _by_own_signature(start, abs(step), modulus)
    return leaps(start, abs(step), length, modulus)
