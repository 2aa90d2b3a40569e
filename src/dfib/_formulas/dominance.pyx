"""The sign of a real recurrent sequence, from its roots in ball arithmetic.

Its term v is the sum of c binomial(v, j) r^v over some roots r and degrees j. Each factor's size
is monotonic in v, so a part is bounded on a whole stretch by its factors at the two ends.
`_views/balls.pyx` says why the precision is set only in compiled code.
"""

from dfib._arithmetic.kernel cimport checkpoint

from math import comb

from dfib._algebra.rationals import flint
from dfib._views.balls import working_at


cdef class Root:
    cdef object ball, shifted  # the denominator about the root, as a polynomial in x - root
    cdef Py_ssize_t multiplicity


cdef class Part:
    """`ratio` is |r| over the largest such size. `sign` is 0 unless the part keeps one sign."""

    cdef object size, ratio
    cdef Py_ssize_t degree
    cdef int sign
    cdef bint has_largest_root


cdef polynomial_of(coefficients):
    return flint.acb_poly([
        sum([flint.arb(c) * flint.arb(radicand).sqrt() for c, radicand in surds], flint.arb(0))
        for surds in coefficients
    ])


cdef inline bint is_positive(z) except -1:
    return z.imag.is_zero() and z.real > 0


cdef list roots_among(candidates, denominator, precision):
    """With each, a bound on its multiplicity. The bounds are exact if their sum is the degree."""
    cdef Root root
    found = []
    for candidate in candidates:
        with working_at(flint, precision):
            balls = candidate.complex_roots()
        for ball, _ in balls:
            root = Root()
            with working_at(flint, precision):
                root.ball, root.shifted = ball, denominator(flint.acb_poly([ball, 1]))
                while root.shifted[root.multiplicity].contains(flint.acb(0)):
                    root.multiplicity += 1
            if root.multiplicity:
                found.append(root)
            checkpoint()
    return found


cdef list parts_of(Root root, Root largest, numerator):
    """By partial fractions, since 1 / (x - r)^(j + 1) gives binomial(v, j) r^(v - j)."""
    cdef Part part
    cdef Py_ssize_t i, j, count = root.multiplicity
    top, series, found = numerator(flint.acb_poly([root.ball, 1])), [], []
    for i in range(count):
        known = sum([series[j] * root.shifted[count + i - j] for j in range(i)], flint.acb(0))
        series.append((top[i] - known) / root.shifted[count])
        part = Part()
        part.degree, part.has_largest_root = count - 1 - i, root is largest
        c = series[i] / root.ball**part.degree
        part.size = abs(c)
        part.ratio = flint.arb(1) if root is largest else abs(root.ball) / abs(largest.ball)
        if is_positive(root.ball):
            part.sign = int(c.real > 0) - int(c.real < 0)
        found.append(part)
    return found


cdef class Expansion:
    """Of the sequence whose terms are the coefficients of x^(-v - 1) in numerator / denominator.

    The fraction is in lowest terms, and each coefficient is a list of pairs c, r for the sum of
    c sqrt(r). The candidates are coprime squarefree integer polynomials that hold every root.
    """

    cdef list parts
    cdef Part leader
    cdef object precision
    cdef readonly bint is_resolved  # whether the precision was enough to tell the parts
    cdef readonly int final_sign  # or 0, unless one positive root is larger than the others
    cdef readonly double largest_root

    def __init__(self, numerator, denominator, candidates, precision):
        cdef Root root, largest
        self.parts, self.precision = [], precision
        with working_at(flint, precision):
            top, bottom = polynomial_of(numerator), polynomial_of(denominator)
        roots = roots_among(candidates, bottom, precision)
        if sum([root.multiplicity for root in roots]) != len(denominator) - 1:
            return
        with working_at(flint, precision):
            sizes = [root.ball.abs_lower() for root in roots]
            largest = roots[sizes.index(max(sizes))]
            self.largest_root = float(max(sizes))
        for root in roots:
            with working_at(flint, precision):
                parts = parts_of(root, largest, top)
            self.parts += parts
            if root is largest:
                self.leader = parts[0]
            checkpoint()
        self.conclude()

    cdef int conclude(self) except -1:
        cdef Part part
        with working_at(flint, self.precision):
            self.is_resolved = all([(part.size * part.ratio).is_finite() for part in self.parts])
            if all([part.has_largest_root or part.ratio < 1 for part in self.parts]):
                self.final_sign = self.leader.sign
        return 0

    def sign_on(self, first, last):
        """The sign of all the terms from one to the other, or 0 if that is not certain."""
        cdef Part part
        with working_at(flint, self.precision):
            lower = upper = flint.arb(0)
            for part in self.parts:
                early, late = part.ratio**first, part.ratio**last
                least = min(early.abs_lower(), late.abs_lower()) * comb(first, part.degree)
                most = max(early.abs_upper(), late.abs_upper()) * comb(last, part.degree)
                if not (early + late).is_finite():
                    return 0
                lower += part.size * (least if part.sign > 0 else -most)
                upper += part.size * (-least if part.sign < 0 else most)
            return int(lower > 0) - int(upper < 0)

    def is_settled_from(self, v):
        """Whether the leading part outweighs the rest at v, and gains on each from there on."""
        cdef Part part
        with working_at(flint, self.precision):
            rest = flint.arb(0)
            for part in self.parts:
                if v < part.degree:
                    return False
                if not (part.has_largest_root or part.ratio * (v + 1) < v + 1 - part.degree):
                    return False
                if part is not self.leader:
                    rest += part.size * comb(v, part.degree) * part.ratio**v
            return rest < self.leader.size * comb(v, self.leader.degree)
