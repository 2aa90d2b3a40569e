"""Leading digits from a decimal ladder that keeps only the top of each number.

What it drops is lost to any check at the end, so each step is checked modulo a prime as it is made.
"""

from libc.math cimport M_LN2, M_LN10

from dfib._algebra.gibonacci cimport fives_in, seed_bits
from dfib._algebra.records cimport Expression
from dfib._arithmetic.kernel cimport Number, Workspace, checkpoint, verify
from dfib._arithmetic.bignum_api cimport BIG_CHECK_PRIME
from dfib._views.digits cimport Text


cdef size_t keep_top(Number x, size_t dropped) noexcept:
    dropped = min(dropped, x.value.size)
    x.value.digits += dropped
    x.value.size -= dropped
    return dropped


cdef Number checked(Workspace space, Number x, expected):
    verify(space.residue(x), expected % BIG_CHECK_PRIME)
    return x


cdef tuple rounded_gibonacci(Workspace space, k, g0, g1, size_t kept):
    """x and e with G(k) close to x B^e, from a ladder that keeps only its top `kept` digits.

    With g = F(j-1) and f = F(j), a step gives g^2 + f^2 and (g + f)^2 - g^2 = f^2 + 2gf. Nothing
    cancels, so it no more than triples the relative error, and rounding adds under B^(2-kept).
    """
    cdef Number g = space.load(1), f = space.load(0), gg, ff, ss
    cdef size_t dropped
    cdef object a = 1, b = 0  # the residues of g and f
    exponent, bits = 0, k.bit_length()
    for position in reversed(range(bits)):
        ss = space.combine([(1, g), (1, f)])
        ss, gg, ff = space.multiply(ss, ss), space.multiply(g, g), space.multiply(f, f)
        g, f = space.combine([(1, gg), (1, ff)]), space.combine([(1, ss), (-1, gg)])
        a, b = a * a + b * b, b * (2 * a + b)
        if k >> position & 1:
            g, f, a, b = f, space.combine([(1, g), (1, f)]), b, a + b
        dropped = f.value.size - min(f.value.size, kept)
        keep_top(checked(space, g, a), dropped)
        exponent = 2 * exponent + keep_top(checked(space, f, b), dropped)
        a, b = space.residue(g), space.residue(f)
        checkpoint(1 - position / <double>bits)
    return checked(space, space.combine([(g0, g), (g1, f)]), g0 * a + g1 * b), exponent


def top_digits(Expression x, precision):
    """A string s of `precision` digits, and e, with s - 1 < |value| / 10^e < s + 2.

    The gibonaccis must be separated by size, over a power of 5. Then the value is at most twice the
    longest seed's length shorter than the last of them could be.
    """
    longest = max([seed_bits(g) for g in x.gibonaccis])
    guard_bits = 2 * x.gibonaccis[-1].index.bit_length() + 2 * longest + 256
    cdef double kept_bits = precision * M_LN10 / M_LN2 + guard_bits
    cdef Workspace space = Workspace(10, 2 * kept_bits + 1024, 7)
    cdef size_t kept = space.digits_for(kept_bits)
    cdef Number part
    parts = [(checked(space, space.load(x.constant), x.constant), 0)]
    parts += [rounded_gibonacci(space, g.index, g.g0, g.g1, kept) for g in x.gibonaccis]
    cdef object fives = fives_in(x.denominator)  # a fifth is two tenths
    exponent, tenths = parts[-1][1], 1 << fives
    cdef object expected = 0
    for part, part_exponent in parts:
        keep_top(part, min(exponent - part_exponent, part.value.size))
        expected += tenths * <object>space.residue(part)
    cdef Text text = Text.__new__(Text)
    text.set(space, space.combine([(tenths, part) for part, _ in parts]), expected, 0)
    digits = text.whole().lstrip("-")
    return digits[:precision], exponent * space.radix.width - fives + len(digits) - precision
