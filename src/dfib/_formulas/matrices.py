"""Formulas in matrices, as a formula for each entry."""

from collections.abc import Callable, Sequence
from functools import reduce
from math import isqrt

from gmpy2 import mpq

from dfib._algebra.work import spend
from dfib._formulas.primitives import Entry
from dfib._formulas.ring import Value
from dfib._grammar.formula import Add, Divide, Matrix, Multiply, Node, Power, Sum

MOST_ROWS = 16  # of a matrix with a power


def size_of(x: Matrix) -> str:
    return f"{len(x.entries) // x.width} by {x.width}"


def _product(x: Node, y: Node, whole: Node) -> Node:
    at = whole.at
    if isinstance(x, Matrix) and isinstance(y, Matrix):
        if x.width * y.width != len(y.entries):
            raise whole.error(f"multiplies a {size_of(x)} matrix by a {size_of(y)} one")
        spend(5 * len(x.entries) * y.width)
        rows = [x.entries[i : i + x.width] for i in range(0, len(x.entries), x.width)]
        pairs = (zip(r, y.entries[j :: y.width], strict=True) for r in rows for j in range(y.width))
        terms = (tuple(Multiply(pair, at) for pair in each) for each in pairs)
        return Matrix(tuple(Add(each, (1,) * x.width, at) for each in terms), y.width, at)
    x, y = (y, x) if isinstance(y, Matrix) else (x, y)
    if isinstance(x, Matrix):
        return x.mapped(lambda entry: Multiply((entry, y), at), at)
    return Multiply((x, y), at)


def worked_out(node: Node) -> Node:
    """Returns the same value, as one matrix of numbers or as a formula with no matrix in it."""
    if not node.parts:
        return node
    node = node.mapped(worked_out)
    at, matrices = node.at, [part for part in node.parts if isinstance(part, Matrix)]
    match node:
        case _ if not matrices:
            return node
        case Add(terms, signs) if len(matrices) == len(terms):
            if len({size_of(x) for x in matrices}) > 1:
                raise node.error("adds matrices of different sizes")
            places = zip(*(x.entries for x in matrices), strict=True)
            return Matrix(tuple(Add(each, signs, at) for each in places), matrices[0].width, at)
        case Multiply(factors):
            return reduce(lambda x, y: _product(x, y, node), factors)
        case Divide(Matrix() as top, bottom) if len(matrices) == 1:
            return top.mapped(lambda entry: Divide(entry, bottom, at), at)
        case Sum(letter, low, high, Matrix() as body) if len(matrices) == 1:
            return body.mapped(lambda entry: Sum(letter, low, high, entry, at), at)
        case Power(Matrix(entries, width), exponent) if len(matrices) == 1:
            if width * width != len(entries) or width > MOST_ROWS:
                raise node.error(f"needs a square matrix, of at most {MOST_ROWS} rows")
            return Matrix(
                tuple(Entry(exponent, entries, i, at) for i in range(width**2)), width, at
            )
    raise node.error("has a matrix where one value should be")


def recurrence_of_powers(
    entries: Sequence[Value], times: Callable[[Value, Value], Value]
) -> tuple[list[Value], list[list[Value]]]:
    """Returns the signature of a matrix's powers, by Newton's identities, and the first powers."""
    d = isqrt(len(entries))
    powers = [[mpq(i % (d + 1) == 0) for i in range(d * d)]]
    signature: list[Value] = []
    for k in range(1, d + 1):
        rows = [powers[-1][i * d : (i + 1) * d] for i in range(d)]
        powers.append([sum(map(times, row, entries[j::d])) for row in rows for j in range(d)])
        traces = [sum(power[:: d + 1]) for power in powers[:0:-1]]
        signature.append((traces[0] - sum(map(times, signature, traces[1:]))) / k)
    return signature, powers[:-1]
