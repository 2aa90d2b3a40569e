"""The cases and recurrences that are found for a formula, against its definition in Python."""

from itertools import product
from math import comb

import pytest
from gmpy2 import fib, mpq

from dfib._algebra import work
from dfib._arithmetic.flint_access import using_flint
from dfib._formulas.analysis import shape_of
from dfib._formulas.boxes import boxes_of, cells_where
from dfib._formulas.cells import orthant
from dfib._formulas.evaluation import Evaluator
from dfib._formulas.linear import variable
from dfib._formulas.lines import STEP, Ray, line_of
from dfib._formulas.statements import statement_of

REACH = 12


def F(n):
    return fib(n) if n >= 0 else fib(-n) * (1 if n % 2 else -1)


def up_to(n):
    return range(n + 1)


LINES = {
    "F(n)^3 - n*F(2n-5)": lambda n: F(n) ** 3 - n * F(2 * n - 5),
    "n^2/2^n": lambda n: n**2 / mpq(2) ** n,
    "F(floor(n/3)) + 2^floor(n/2)": lambda n: F(n // 3) + mpq(2) ** (n // 2),
    "abs(n-4)*F(n)": lambda n: abs(n - 4) * F(n),
    "F(max(n, 9-2n))": lambda n: F(max(n, 9 - 2 * n)),
    "max(n, 20*mod(n, 2))": lambda n: max(n, 20 * (n % 2)),
    "mod(F(n), 4) + floor(n^2/5)": lambda n: F(n) % 4 + n**2 // 5,
}
RAYS = LINES | {
    "Sum_{k=0..n} k*F(k)^2": lambda n: sum(k * F(k) ** 2 for k in up_to(n)),
    "Sum_{k=3..n} F(n-k)*2^k": lambda n: sum(F(n - k) * 2**k for k in range(3, n + 1)),
    "Sum_{k=0..n} binomial(n,k)*(-1)^k*k": lambda n: -1 if n == 1 else 0,
    "Sum_{k=1..n} binomial(n,k)*F(k+2)": lambda n: sum(
        comb(n, k) * F(k + 2) for k in range(1, n + 1)
    ),
    "Sum_{k=0..n} F(abs(2k-n))": lambda n: sum(F(abs(2 * k - n)) for k in up_to(n)),
    "binomial(n, 3)*0^n + binomial(n, n-2)": lambda n: comb(n, 2),
}
PLANES = {
    "F(m+n)*F(m-n)": lambda m, n: F(m + n) * F(m - n),
    "F(abs(2m-3n+1))": lambda m, n: F(abs(2 * m - 3 * n + 1)),
    "min(m, n)*2^max(m, 3)": lambda m, n: min(m, n) * 2 ** max(m, 3),
    "F(floor((m+2n)/3))": lambda m, n: F((m + 2 * n) // 3),
    "Sum_{k=0..m} F(min(k, n))": lambda m, n: sum(F(min(k, n)) for k in up_to(m)),
}
RANGES = {
    "m >= 0": lambda m, n: True,
    "m > n >= 2": lambda m, n: m > n >= 2,
    "2m = 3n + 1": lambda m, n: 2 * m == 3 * n + 1,
    "m + n <= 4": lambda m, n: m + n <= 4,
}


@pytest.fixture(autouse=True)
def _working():
    with using_flint(), work.limited():
        yield


def boxes_for(text, conditions):
    statement = statement_of(f"{text} = 0, for {conditions}", {})
    left = statement.claims[0].left
    cells = cells_where(statement.conditions, [orthant(statement.starts)], Evaluator(), left)
    return boxes_of(left, cells, Evaluator()).boxes


def recurrence_for(text, start, step):
    ray = Ray({"n": variable(STEP).times(step).plus(start)}, Evaluator())
    line = line_of(statement_of(f"{text} = 0", {}).claims[0].left, ray, shape_of)
    return line.annihilator.coefficients(), line.delay


def point_at(cell, steps):
    return tuple(
        x.constant + sum(x.slope(axis) * k for axis, k in zip(cell.axes, steps, strict=True))
        for x in cell.indices.values()
    )


def annihilates(coefficients, terms):
    assert coefficients[-1] == 1 and len(terms) >= len(coefficients)
    starts = range(len(terms) - len(coefficients) + 1)
    return all(sum(c * terms[i + j] for j, c in enumerate(coefficients)) == 0 for i in starts)


def check(boxes, value_at, is_wanted, dimension):
    cells = [box.cell for box in boxes]
    found = (
        point_at(x, steps) for x in cells for steps in product(range(REACH), repeat=len(x.axes))
    )
    wanted = [x for x in product(range(REACH), repeat=dimension) if is_wanted(*x)]
    assert sorted(x for x in found if max(x) < REACH) == wanted
    for box in boxes:
        inside = [point_at(box.cell, steps) for steps in product(*map(range, box.orders()))]
        assert sorted(box.points()) == sorted(inside) and box.size() == len(inside)
        for (place, axis), other in product(enumerate(box.cell.axes), (0, 1, 17)):
            coefficients = box.shape.annihilator(axis).coefficients()
            assert box.orders()[place] >= len(coefficients) - 1
            steps, terms = [other] * len(box.cell.axes), []
            for k in range(2 * len(coefficients) + 15):
                steps[place] = k
                terms.append(value_at(*point_at(box.cell, steps)))
            assert annihilates(coefficients, terms)


@pytest.mark.parametrize("start", [0, 5])
@pytest.mark.parametrize("text", RAYS)
def test_boxes_in_one_index_cover_its_range_and_their_recurrences_go_on(text, start):
    check(boxes_for(text, f"n >= {start}"), RAYS[text], lambda n: n >= start, 1)


@pytest.mark.parametrize("conditions", RANGES)
@pytest.mark.parametrize("text", PLANES)
def test_boxes_in_two_indices_cover_their_range_and_their_recurrences_go_on(text, conditions):
    check(boxes_for(text, conditions), PLANES[text], RANGES[conditions], 2)


def test_an_empty_range_has_no_boxes():
    assert boxes_for("F(m+n)", "2m = 2n + 1") == []


@pytest.mark.parametrize(
    ("text", "start", "step"),
    [*product(RAYS, (0, 7), [1]), *product(LINES, [-6], [1]), *product(LINES, (-1, 8), [-1])],
)
def test_a_line_has_its_recurrence_after_its_delay(text, start, step):
    coefficients, delay = recurrence_for(text, start, step)
    places = range(delay, delay + 2 * len(coefficients) + 15)
    assert annihilates(coefficients, [RAYS[text](start + step * i) for i in places])


def test_plain_formulas_get_no_longer_a_recurrence_than_they_need():
    assert recurrence_for("F(n)", 0, 1) == ([-1, -1, 1], 0)
    assert recurrence_for("F(n)", 0, -1) == ([-1, 1, 1], 0)
    assert recurrence_for("max(n, 4)", 0, 1) == ([1, -2, 1], 4)
