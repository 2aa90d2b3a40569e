"""Linear forms and the cutting of cells, against lists of points."""

from itertools import product
from random import Random

import pytest

from dfib._formulas.cells import MOST_CELLS, ResidueCut, SignCut, all_or_cut, orthant, settled
from dfib._formulas.linear import Linear
from dfib._grammar.parser import Parser

NAMES = "ijk"
REACH = 6


def linear(constant, **slopes):
    return Linear(constant, {name: slope for name, slope in slopes.items() if slope})


def cut_until_settled(cell, question):
    return settled([cell], question, Parser("i+1").formula())


def random_linear(random, names=NAMES):
    return linear(random.randint(-9, 9), **{name: random.randint(-4, 4) for name in names})


def at(x, point):
    return x.constant + sum(slope * point[name] for name, slope in x.slopes.items())


def points(*cells):
    """Lists their points near the origin, each as often as it occurs.

    The cells here lie where no index is negative, so a step along an axis only leads further out.
    """
    found = []
    for cell in cells:
        near = [tuple(x.constant for x in cell.indices.values())]
        for axis in cell.axes:
            step = [x.slope(axis) for x in cell.indices.values()]
            assert min(step) >= 0 < max(step)
            moves = product(near, range(REACH))
            near = [tuple(x + k * s for x, s in zip(p, step, strict=True)) for p, k in moves]
        found += [point for point in near if max(point) < REACH]
    return sorted(found)


def in_axes(condition, cell):
    parts = [(slope, cell.indices[name]) for name, slope in condition.slopes.items()]
    slopes = {axis: sum(c * x.slope(axis) for c, x in parts) for axis in cell.axes}
    return linear(condition.constant + sum(c * x.constant for c, x in parts), **slopes)


def truth_of(x):
    """Returns the truth of x >= 0 if all points agree on it, and otherwise a cut."""
    if x.constant >= 0 and all(slope > 0 for slope in x.slopes.values()):
        return True
    if x.constant < 0 and all(slope < 0 for slope in x.slopes.values()):
        return False
    return SignCut(x)


def test_linear_forms_have_the_values_of_their_definitions():
    random = Random(1)
    for _ in range(500):
        x, y, k = random_linear(random), random_linear(random), random.randint(-3, 3)
        point = {name: random.randint(-5, 5) for name in NAMES}
        a, b = at(x, point), at(y, point)
        assert at(x.plus(y, k), point) == a + k * b
        assert at(x.plus(7, k), point) == a + 7 * k
        assert at(x.times(k), point) == k * a
        assert at(x.substituted("j", y), point) == at(x, point | {"j": b})
        assert (at(x.opposite(), point) >= 0) == (a < 0)
        assert all(x.plus(y, k).slopes.values()) and x.plus(x, -1) == linear(0)


def test_lowest_terms_keep_a_condition():
    for c, i, j in product(range(-7, 8), (-6, 0, 4), (-4, 0, 3, 6)):
        x = linear(c, i=i, j=j)
        for a, b in product(range(-3, 4), repeat=2):
            point = {"i": a, "j": b}
            assert (at(x.in_lowest_terms(), point) >= 0) == (at(x, point) >= 0)
    assert linear(-3, i=4, j=-6).in_lowest_terms() == linear(-2, i=2, j=-3)


@pytest.mark.parametrize("falling", ["", "i", "ij"])
def test_an_orthant_rises_from_its_starts_or_falls_from_below_them(falling):
    starts = {"i": -2, "j": 3}
    cell = orthant(starts, set(falling))
    steps = [dict(zip(cell.axes, x, strict=True)) for x in product(range(4), repeat=2)]
    found = [tuple(at(cell.indices[name], step) for name in starts) for step in steps]
    sides = (range(s - 4, s) if v in falling else range(s, s + 4) for v, s in starts.items())
    assert sorted(found) == list(product(*sides))


@pytest.mark.parametrize("names", ["i", "ij", "ijk"])
def test_pieces_partition_a_cell_however_often_it_is_cut(names):
    random, cuts = Random(2), set()
    for _ in range(30):
        cell = orthant({name: random.randint(0, 1) for name in names})
        for _ in range(4):
            cut = truth_of(random_linear(random, cell.axes))
            if cell.axes and random.random() < 0.3:
                cut = ResidueCut(random.choice(cell.axes), random.randint(2, 4))
            if not isinstance(cut, bool):
                pieces = list(cell.pieces(cut))
                assert len(pieces) > 1 and points(*pieces) == points(cell)
                cell = random.choice([x for x in pieces if points(x)])
                cuts.add(type(cut))
    assert cuts == {SignCut, ResidueCut}


@pytest.mark.parametrize("modulus", [2, 3, 5])
def test_each_piece_of_a_residue_cut_has_one_residue(modulus):
    pieces = orthant({"i": 0, "j": 0}).pieces(ResidueCut("j", modulus))
    residues = [tuple({j % modulus for _, j in points(piece)}) for piece in pieces]
    assert sorted(residues) == [(r,) for r in range(modulus)]


def test_a_required_cut_drops_only_points_where_it_fails():
    random, cell, dropped = Random(3), orthant({"i": 0, "j": 0}), 0
    for _ in range(300):
        if isinstance(truth_of(x := random_linear(random, "ij")), SignCut):
            kept = points(*cell.pieces(SignCut(x, is_required=True)))
            lost = set(points(cell)) - set(kept)
            assert len(set(kept)) == len(kept)
            assert all(at(x, {"i": i, "j": j}) < 0 for i, j in lost)
            dropped += len(lost)
    assert dropped


@pytest.mark.parametrize("names", ["i", "ij", "ijk"])
def test_settled_cells_give_each_point_its_own_answer(names):
    random, whole = Random(4), orthant(dict.fromkeys(names, 0))
    for _ in range(15):
        condition = random_linear(random, names)

        def question(cell, condition=condition):
            truth = truth_of(in_axes(condition, cell))
            return (cell, truth) if isinstance(truth, bool) else truth

        answers = cut_until_settled(whole, question)
        found = sorted((point, truth) for cell, truth in answers for point in points(cell))
        assert found == [
            (point, at(condition, dict(zip(names, point, strict=True))) >= 0)
            for point in product(range(REACH), repeat=len(names))
        ]


@pytest.mark.parametrize("modulus", [2, 10**30])
def test_endless_cutting_is_refused(modulus):
    with pytest.raises(ValueError, match=f"has over {MOST_CELLS:,} cases"):
        cut_until_settled(orthant({"i": 0}), lambda cell: ResidueCut("i", modulus))


def test_a_cut_cannot_pass_for_an_answer():
    cut = ResidueCut("i", 2)
    assert all_or_cut([1, 2]) == [1, 2]
    assert all_or_cut([1, cut, ResidueCut("j", 3)]) is cut
    with pytest.raises(TypeError):
        bool(cut)
