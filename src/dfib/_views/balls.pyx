"""Members of recurrent sequences in FLINT's ball arithmetic, which encloses every rounding error.

python-flint takes its precision from a setting of the whole process. Here it is set and put back
with no Python code run in between, so no other thread or signal handler can see it changed.
Without the GIL another thread can, and a lock keeps only dfib's own threads apart.
"""

from dfib._arithmetic.kernel cimport checkpoint

from threading import Lock

cdef enum:
    MOST_BITS = 1 << 22  # in all of a polynomial's coefficients, which keeps a step to about 0.2 s

cdef object setting = Lock()


cdef class working_at:
    cdef object context, precision, saved

    def __cinit__(self, flint, precision):
        self.context, self.precision = flint.ctx, int(precision)

    def __enter__(self):
        setting.acquire()
        self.saved, self.context.prec = self.context.prec, self.precision

    def __exit__(self, *exception):
        self.context.prec = self.saved
        setting.release()


cdef tuple climbed(flint, tuple member, precision):
    """The value, and the sum of its summands' magnitudes, from x^n modulo P."""
    n, signature, initial = member
    characteristic = flint.arb_poly([-int(c) for c in reversed(signature)] + [1])
    power, bits = flint.arb_poly([1]), n.bit_length()
    for position in reversed(range(bits)):
        with working_at(flint, precision):
            power = (power * power).left_shift(int(n >> position & 1)) % characteristic
        checkpoint(1 - position / <double>bits)
    with working_at(flint, precision):
        summands = [c * int(term) for c, term in zip(power.coeffs(), initial)]
        return sum(summands, flint.arb(0)), sum([abs(x) for x in summands], flint.arb(0))


cdef enclosure(flint, tuple member, bits):
    """Good to `bits` bits unless its summands cancel; None if that is past the budget."""
    order = len(member[1])
    for_losses = 64 + member[0].bit_length() * (2 + order.bit_length())
    while order * (bits + for_losses) <= MOST_BITS:
        value, size = climbed(flint, member, bits + for_losses)
        if size.rel_accuracy_bits() >= bits:
            return value
        for_losses *= 2
    return None


def scaled_sum(flint, constant, list members, denominator, bits, shift):
    """The ends of a ball around (constant + the members) / denominator / 10^shift, each rounded
    down to an integer; and the shift. By default it is one that leaves about `bits` bits."""
    balls = [enclosure(flint, member, bits + 32) for member in members]
    if any([ball is None for ball in balls]):
        return None
    index_bits = max([member[0].bit_length() for member in members], default=0)
    with working_at(flint, bits + index_bits + 128):
        total, ten = sum(balls, flint.arb(int(constant))) / int(denominator), flint.arb(10)
        if shift is None:
            size = total.abs_upper()
            shift = 0 if size.is_zero() else (size.log() / ten.log()).mid().floor().unique_fmpz()
            shift -= int(bits * 3 // 10)
        total /= ten ** int(shift)
        if not total.abs_upper() < flint.arb(2) ** int(bits + 64):
            return None
        low, high = total.lower().floor().unique_fmpz(), total.upper().floor().unique_fmpz()
    return int(low), int(high), int(shift)
