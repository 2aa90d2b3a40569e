"""Each rule for recurrences, against terms that are computed from their roots."""

from itertools import accumulate, combinations_with_replacement
from math import comb
from random import Random

import pytest
from gmpy2 import mpq

from dfib._algebra import roots, work
from dfib._algebra.rationals import ONE, X, squarefree_part
from dfib._arithmetic.flint_access import using_flint
from dfib._formulas import annihilators
from dfib._formulas.ring import Ring

# Each lists the roots of a sequence, as often as they are repeated.
ROOTS = {
    "one": lambda t, sqrt: [1],
    "polynomial": lambda t, sqrt: [1, 1, 1],
    "rational": lambda t, sqrt: [2, mpq(-1, 3)],
    "repeated": lambda t, sqrt: [-1, -1, 1, 2, 2],
    "golden": lambda t, sqrt: [(1 + sqrt(5)) / 2, (1 - sqrt(5)) / 2],
    "lone surd": lambda t, sqrt: [sqrt(2), sqrt(2)],
    "imaginary": lambda t, sqrt: [sqrt(-1), 3],
    "parameter": lambda t, sqrt: [t, t, 1],
    "reciprocal": lambda t, sqrt: [1 / t, -t],
    "root of a parameter": lambda t, sqrt: [1 + sqrt(t)],
}
each_sequence = pytest.mark.parametrize("name", ROOTS)
each_pair = pytest.mark.parametrize("names", list(combinations_with_replacement(ROOTS, 2)), ids=str)


@pytest.fixture
def sequence():
    """Makes sequences in one ring. Each comes as a function of n, with its annihilator."""
    ring, random = Ring(["t"]), Random(1)

    def made(roots_from):
        listed = roots_from(ring.parameter("t"), lambda x: ring.square_root(x * mpq(1)))
        listed = [root * mpq(1) for root in listed]
        monic = [mpq(1)]
        for root in listed:
            monic = [a - root * b for a, b in zip([0, *monic], [*monic, 0], strict=True)]
        parts = [(random.randint(1, 9), listed[:i].count(r), r) for i, r in enumerate(listed)]

        def term(n):
            return sum(c * n**j * root**n for c, j, root in parts)

        return term, annihilators.of_polynomial(monic)

    with using_flint(), work.limited():
        yield made


def annihilates(annihilator, term):
    coefficients = annihilator.coefficients()
    assert len(coefficients) == annihilator.order + 1 and coefficients[-1] == 1
    terms = [term(n) for n in range(annihilator.order + 4)]
    windows = (zip(coefficients, terms[start:], strict=False) for start in range(4))
    return all(sum(c * a for c, a in window) == 0 for window in windows)


@each_sequence
def test_a_polynomial_annihilates_its_own_sequence_and_no_other(sequence, name):
    a, p = sequence(ROOTS[name])
    assert annihilates(p, a)
    assert not annihilates(p, lambda n: n * a(n))


@each_pair
def test_a_union_annihilates_a_sum(sequence, names):
    (a, p), (b, q) = (sequence(ROOTS[name]) for name in names)
    both = annihilators.union([p, q])
    assert annihilates(both, lambda n: a(n) + b(n))
    assert annihilators.union([q, both, p]) == both


@each_pair
def test_products_annihilate_a_product(sequence, names):
    (a, p), (b, q) = (sequence(ROOTS[name]) for name in names)
    both = annihilators.products(p, q)
    assert annihilates(both, lambda n: a(n) * b(n))
    assert both.order <= p.order * q.order


@each_sequence
def test_products_of_one_annihilate_a_power(sequence, name):
    a, p = sequence(ROOTS[name])
    for k in range(4 if p.symbolic else 7):
        assert annihilates(annihilators.products_of(p, k), lambda n, k=k: a(n) ** k)


@each_sequence
def test_powers_annihilate_every_kth_term(sequence, name):
    a, p = sequence(ROOTS[name])
    for k in -3, -1, 0, 1, 2, 9:
        strided = annihilators.powers(p, k)
        assert annihilates(strided, lambda n, k=k: a(k * n + 1))
        assert strided.order <= p.order


@each_sequence
def test_summed_annihilates_the_partial_sums_but_for_a_constant(sequence, name):
    a, p = sequence(ROOTS[name])
    whole = annihilators.union([annihilators.summed(p), annihilators.CONSTANT])
    assert annihilates(whole, lambda n: sum(map(a, range(n))))
    assert whole.order == p.order + 1


@each_sequence
def test_preimages_annihilate_a_binomial_transform(sequence, name):
    a, p = sequence(ROOTS[name])
    shifted = annihilators.preimages(p, X - 1, ONE)
    assert annihilates(shifted, lambda n: sum(comb(n, k) * a(k) for k in range(n + 1)))


@each_sequence
def test_preimages_under_a_quotient_have_the_roots_that_it_maps(sequence, name):
    a, _ = sequence(ROOTS[name])
    _, images = sequence(lambda t, sqrt: [(x * x + 3) / (x + mpq(5)) for x in ROOTS[name](t, sqrt)])
    assert annihilates(annihilators.preimages(images, X**2 + 3, X + 5), a)


def test_zeros_are_counted_and_removed(sequence):
    _, with_zeros = sequence(lambda t, sqrt: [0, 0, 2, t])
    _, without = sequence(lambda t, sqrt: [2, t])
    assert with_zeros.without_zeros() == (without, 2)


def with_roots(multiplicities):
    found = ONE
    for root, count in multiplicities.items():
        found *= (X - root) ** count
    return found


def most_of(pairs):
    return dict(sorted(pairs))  # The last count for each root is the largest.


def products_of(p, q):
    return most_of((r * s, i + j - 1) for r, i in p.items() for s, j in q.items())


def test_integer_roots_combine_to_exactly_those_of_the_rules(sequence):
    random = Random(2)
    for _ in range(30):
        p, q = (
            {root: random.randint(1, 2) for root in random.sample([-2, -1, 1, 2, 3, 4], count)}
            for count in (random.randint(1, 3), 2)
        )
        f, g, k = with_roots(p), with_roots(q), random.choice([2, 3, 12])
        assert roots.union(f, g) == with_roots(most_of([*p.items(), *q.items()]))
        assert roots.products(f, g) == with_roots(products_of(p, q))
        assert roots.powers(f, k) == with_roots(most_of((r**k, i) for r, i in p.items()))
        assert roots.summed(f) == with_roots(p | {1: p.get(1, 0) + 1})
        for count, power in enumerate(accumulate([q] * 6, products_of), 1):
            assert roots.products_of(g, count) == with_roots(power)


@pytest.mark.parametrize("start", [0, 5, -3])
@pytest.mark.parametrize("step", [1, 3, 20, 0, -2])
def test_residue_sums_are_the_terms_of_partial_fractions(sequence, start, step):
    found = roots.residue_sums(5 * (X + 3) + 7 * (X - 2), (X - 2) * (X + 3), 4, start, step)
    indices = (start + step * i for i in range(4))
    assert [mpq(str(x)) for x in found] == [5 * mpq(2) ** n + 7 * mpq(-3) ** n for n in indices]


def test_a_splitting_stride_is_the_order_of_the_ratios_of_roots(sequence):
    assert roots.splitting_stride(X**2 - X - 1) == 1
    assert roots.splitting_stride((X - 2) ** 3) == 1
    assert roots.splitting_stride(X**2 - 2 * X + 2) == 4
    assert roots.splitting_stride((X**2 - 5) * (X**3 - 2)) == 6


@pytest.mark.parametrize("seed", range(60))
def test_the_formulas_for_small_cases_agree_with_power_sums(seed):
    random = Random(seed)
    p, q = (X**2 + random.randint(-3, 3) * X + random.choice([-2, -1, 1, 3]) for _ in range(2))
    for other in q, X + 1:
        count = 2 * other.degree() + 1
        pairs = zip(roots._power_sums(p, count), roots._power_sums(other, count), strict=True)
        plain = roots._from_power_sums([a * b for a, b in pairs])
        assert squarefree_part(roots.products(p, other)) == squarefree_part(plain)
    assert roots.powers(p, -1) == roots._from_power_sums(roots._power_sums(p, 3, -1))
