"""Terms of recurrent sequences in FLINT's ball arithmetic, which encloses every rounding error.

python-flint takes its precision from a setting of the whole process. Here it is set and put back
with no Python code run in between, so no other thread or signal handler can see it changed.
Without the GIL another thread can, and a lock keeps only dfib's own threads apart.

Making a ball rounds as any other operation does. So outside `working_at` balls are only passed on,
and polynomials are exact.
"""

from dfib._algebra.records cimport Expression, Term
from dfib._arithmetic.gmp cimport as_mpz
from dfib._arithmetic.kernel cimport checkpoint

from threading import Lock

from dfib._arithmetic.flint_access import using_flint

cdef enum:
    MOST_BITS = 1 << 22  # in all of a polynomial's coefficients, which keeps a step to about 0.2 s
    LADDER_INDEX_BITS = 256  # past this, logarithms of the roots beat a step for each bit
    MOST_LOGARITHM_BITS = 1 << 19  # which keeps a logarithm to about 0.2 s
    ISOLATED_BITS = 1 << 14  # the order's square times the longest coefficient, for finding roots
    ROOT_BITS = 128  # to which the roots are first found

cdef object setting = Lock()


cdef class working_at:
    cdef object context, precision, saved

    def __cinit__(self, flint, precision):
        self.context, self.precision = flint.ctx, int(precision)

    def __enter__(self):
        setting.acquire()
        try:
            self.saved = self.context.prec
            self.context.prec = self.precision
        except BaseException:
            self.leave()
            raise

    def __exit__(self, *exception):
        self.leave()

    cdef int leave(self) except -1:
        """python-flint's setter allocates between writing the bits and writing the digits."""
        try:
            if self.saved is not None:
                self.context.prec = self.saved
        except MemoryError:
            self.context.prec = self.saved
        finally:
            setting.release()
        return 0


cdef class Bounds:
    """low <= |value| / 10^exponent < high + 1, if the sign is known. Otherwise the sign is 0."""

    cdef readonly object sign, low, high, exponent


cdef characteristic_of(flint, Term term):
    return flint.fmpz_poly([-int(c) for c in reversed(term.signature)] + [1])


cdef tuple by_ladder(flint, Term term, precision):
    """The value, and the sum of its summands' magnitudes, from x^n modulo P."""
    exact, bits = characteristic_of(flint, term), term.index.bit_length()
    with working_at(flint, precision):
        characteristic, power = flint.arb_poly(exact), flint.arb_poly([1])
    for position in reversed(range(bits)):
        with working_at(flint, precision):
            power = (power * power).left_shift(int(term.index >> position & 1)) % characteristic
        checkpoint(1 - position / <double>bits)
    with working_at(flint, precision):
        summands = [c * int(a) for c, a in zip(power.coeffs(), term.initial)]
        return sum(summands, flint.arb(0)), sum([abs(x) for x in summands], flint.arb(0))


cdef refined(flint, polynomial, slope, root, others, precision):
    """A simple root's ball, narrowed by Newton's iteration. A disc of radius d |P / P'| about any
    point holds a root, and that is this one if the disc misses the balls of the others."""
    point, good = root, ROOT_BITS // 2
    while good < precision:
        good = min(2 * good, precision)
        with working_at(flint, good + ROOT_BITS):
            point = point.mid()
            point = (point - polynomial(point) / slope(point)).mid()
        checkpoint()
    with working_at(flint, precision + ROOT_BITS):
        error = flint.arb(0, (polynomial.degree() * polynomial(point) / slope(point)).abs_upper())
        disc = point + flint.acb(error, error)
        return root if any([disc.overlaps(other) for other in others]) else disc


cdef by_roots(flint, Term term, precision):
    """The sum of r^n A(r) / P'(r) over the roots r of P; None if one is repeated."""
    exact, n = characteristic_of(flint, term), int(term.index)
    start = flint.fmpz_poly([int(a) for a in reversed(term.initial)])
    with working_at(flint, precision + ROOT_BITS):
        numerator = flint.acb_poly((exact * start).right_shift(exact.degree()))
        polynomial, slope = flint.acb_poly(exact), flint.acb_poly(exact.derivative())
        total = flint.acb(0)
    with working_at(flint, ROOT_BITS):
        roots = [root for root, _ in exact.complex_roots()]
        largest = max([root.abs_lower() for root in roots])
    if len(roots) < exact.degree():
        return None
    for place, root in enumerate(roots):
        with working_at(flint, ROOT_BITS):
            negligible, flipped = root.abs_upper() < largest, root.real.mid() < 0
        if not negligible:
            others = roots[:place] + roots[place + 1:]
            root = refined(flint, polynomial, slope, root, others, precision)
        with working_at(flint, precision):
            if negligible:
                error = flint.arb(0, (root.abs_upper().log() * n).exp().abs_upper())
                power = flint.acb(error, error)
            else:  # away from the logarithm's cut
                power = ((-root if flipped else root).log() * n).exp()
                power = -power if flipped and n & 1 else power
            total += power * numerator(root) / slope(root)
        checkpoint()
    with working_at(flint, precision):
        return total.real


cdef enclosure(flint, Term term, bits):
    """Good to `bits` bits unless its summands cancel; None if that is past the budget."""
    order, index_bits = len(term.signature), term.index.bit_length()
    longest = max([c.bit_length() for c in term.signature])
    if index_bits > LADDER_INDEX_BITS and bits + index_bits <= MOST_LOGARITHM_BITS:
        if order == 1 or order * order * (longest + 16) <= ISOLATED_BITS:
            value = by_roots(flint, term, bits + index_bits + 64)
            if value is not None and value.rel_accuracy_bits() > 0:
                return value
    for_losses = 64 + index_bits * (2 + order.bit_length())
    while order * (bits + for_losses) <= MOST_BITS:
        value, size = by_ladder(flint, term, bits + for_losses)
        if size.rel_accuracy_bits() >= bits:
            return value
        for_losses *= 2
    return None


cdef Bounds scaled(flint, ball, bits):
    """With the power of ten that leaves about `bits` bits."""
    cdef Bounds found = Bounds.__new__(Bounds)
    found.sign = (ball > 0) - (ball < 0)
    if found.sign:
        ten = flint.arb(10)
        exponent = (ball.abs_upper().log() / ten.log()).mid().floor().unique_fmpz()
        exponent -= int(bits * 3 // 10)
        ball = abs(ball) / ten ** exponent
        found.low = as_mpz(max(0, int(ball.lower().floor().unique_fmpz())))
        found.high = as_mpz(int(ball.upper().floor().unique_fmpz()))
        found.exponent = as_mpz(int(exponent))
    return found


def bounds(Expression x, bits):
    """To about that many bits, unless the parts cancel; None if that is past the budget."""
    terms = x.terms + tuple([Term(g.index, (1, 1), (g.g0, g.g1)) for g in x.gibonaccis])
    bits += 32
    precision = bits + max([term.index.bit_length() for term in terms]) + 128
    if precision > MOST_BITS:
        return None
    order = max([len(term.signature) for term in terms])
    with using_flint(min(order * precision, MOST_BITS) + x.longest) as flint:
        balls = [enclosure(flint, term, bits) for term in terms]
        if any([ball is None for ball in balls]):
            return None
        with working_at(flint, precision):
            return scaled(flint, sum(balls, flint.arb(int(x.constant))) / int(x.denominator), bits)
