# cython: cdivision=True
"""Sequences of order two modulo a number of several limbs, from the V of lucas_chain.h:

    (p^2 - 4q) W(n) = (2 w1 - p w0) V(n+1) + ((p^2 - 2q) w0 - p w1) V(n)

Montgomery's form needs an odd modulus, so the power of two in an even one is done apart.
"""

from gmpy2 cimport mpz
from libc.stdint cimport int64_t
from libc.stdlib cimport malloc
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    gmp,
    gmp_table,
    limb,
    limb_count,
    limbs_of,
    mpz_with_room,
    new_mpz,
    set_limb_count,
)
from dfib._arithmetic.integers cimport least_residue, multiply
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.polynomials cimport add_product
from dfib._arithmetic.rings cimport Ring, residues_modulo

from gmpy2 import f_mod_2exp, gcd, invert

cdef extern from "_ladders/lucas_chain.h" nogil:
    ctypedef struct montgomery:
        const gmp_table *gmp
        const limb *modulus
        limb inverse
        limb *scratch

    ctypedef struct montgomery_constant:
        const limb *residue
        int64_t word

    ctypedef struct chain:
        montgomery ring
        size_t size
        montgomery_constant p, q
        limb *v[2]
        limb *two[2]
        limb *ps[2]
        limb *power
        bint odd
        size_t tail

    void chain_steps(chain *, const limb *n, size_t top, size_t bottom)
    void chain_result(const chain *, limb *out, int which)

cdef enum:
    NUMBERS = 12  # that a chain holds, with its scratch
    HEAD_START_LIMBS = 12  # from here it pays to climb on short, exact numbers first
    MONTGOMERY_LIMBS = 80  # past this, a fold and a division are the quicker reduction
    INVERTED_LIMBS = 2048  # a longer inverse, or division, by GMP would keep Ctrl-C waiting
    MOST_SHARED_BITS = 128  # that the modulus may be widened by
    CHECKPOINT_PRODUCTS = 1 << 20  # of limbs, between checkpoints

cdef mpz ONE = as_mpz(1), TWO = as_mpz(2)


cdef limb *taken(limb **block, size_t size, mpz x=None) noexcept:
    """The next number in the block, set to x."""
    cdef limb *number = block[0]
    block[0] += size
    if x is not None:
        memcpy(number, limbs_of(x), sizeof(limb) * limb_count(x))
    return number


cdef mpz held(mpz spare, mpz x, mpz modulus):
    """x in Montgomery's form, in `spare`."""
    gmp.mpz_mul_2exp(spare.z, x.z, 64 * limb_count(modulus) if limbs_of(modulus)[0] else 0)
    gmp.mpz_mod(spare.z, spare.z, modulus.z)
    return spare


cdef int64_t word_or_zero(x) except? 0:
    return x if type(x) is int else 0


cdef tuple lucas_v_pair(mpz n, p, q, mpz modulus, size_t tail):
    """V(n), and V(n+1) unless there is a tail, modulo an odd number or a power of 2^64."""
    cdef limb low = limbs_of(modulus)[0]
    cdef limb *block
    cdef size_t size = limb_count(modulus) - (low == 0), bits = bit_count(n), top = bits, run, i
    cdef mpz room = mpz_with_room(NUMBERS * size, malloc), spare = new_mpz(), out
    cdef chain c
    block = <limb *>memset(limbs_of(room), 0, NUMBERS * size * sizeof(limb))
    c.size, c.odd, c.tail, c.power, c.ring.gmp = size, False, tail, NULL, &gmp
    c.ring.modulus, c.ring.scratch = limbs_of(modulus), taken(&block, 2 * size)
    c.ring.inverse = -low
    for _ in range(5):  # Newton's iteration, from three correct bits
        c.ring.inverse *= 2 + low * c.ring.inverse

    at, after, power = TWO, as_mpz(p), ONE
    if size >= HEAD_START_LIMBS and type(p) is type(q) is int:
        top -= min(top, <size_t>(64 * size // (abs(p) + abs(q) + 1).bit_length()).bit_length())
        at, after, power = Ring().lucas_v_pair(n >> top, as_mpz(p), as_mpz(q), 0)
        c.odd = n.bit_test(top)
    c.v[0] = taken(&block, size, held(spare, at, modulus))
    c.two[0] = taken(&block, size, spare if at is TWO else held(spare, TWO, modulus))
    c.v[1] = taken(&block, size, held(spare, after, modulus))
    c.ps[0] = taken(&block, size, spare if at is TWO else held(spare, as_mpz(p), modulus))
    c.p = montgomery_constant(taken(&block, size, spare), word_or_zero(p))
    c.q.word = word_or_zero(q)
    if c.q.word == 1 or c.q.word == -1:
        c.two[1], c.ps[1] = taken(&block, size), taken(&block, size)
        gmp.mpn_sub_n(c.two[1], c.ring.modulus, c.two[0], size)
        gmp.mpn_sub_n(c.ps[1], c.ring.modulus, c.ps[0], size)
    else:
        c.power = taken(&block, size, held(spare, power, modulus))
        c.q.residue = taken(&block, size, held(spare, as_mpz(q), modulus))

    run = 1 + CHECKPOINT_PRODUCTS // (size * size + 16)
    cdef const limb *index = limbs_of(n)
    while top > run:
        with nogil:
            chain_steps(&c, index, top, top - run)
        top -= run
        checkpoint(1 - <double>top / bits)
    chain_steps(&c, index, top, 0)
    cdef list pair = []
    for i in range(2):
        out = mpz_with_room(size, malloc)
        chain_result(&c, limbs_of(out), i)
        set_limb_count(out, size, False)
        pair.append(out)
    return tuple(pair)


cdef tuple any_lucas_v_pair(mpz n, p, q, mpz modulus, size_t tail):
    if limb_count(modulus) > MONTGOMERY_LIMBS:
        return residues_modulo(modulus, 3).lucas_v_pair(n, as_mpz(p), as_mpz(q), tail)[:2]
    if limbs_of(modulus)[0] & 1:
        return lucas_v_pair(n, p, q, modulus, tail)
    twos = modulus.bit_scan1()
    cdef mpz odd = modulus >> twos
    wrapped = lucas_v_pair(n, p, q, ONE << (twos + 63) // 64 * 64, tail)
    inverse = invert(odd, ONE << twos)
    return tuple([
        x + odd * f_mod_2exp((y - x) * inverse, twos)
        for x, y in zip(lucas_v_pair(n, p, q, odd, tail), wrapped)
    ])


cdef bint chain_pays(mpz n, q, mpz modulus, bint brief, bint only_v, size_t tail) except -1:
    """With a long modulus it must save products, and must need no long inverse."""
    if limb_count(modulus) <= <size_t>(MONTGOMERY_LIMBS if brief else INVERTED_LIMBS):
        return True
    return (q in (1, -1) or 2 * tail > bit_count(n)) and (brief or only_v)


cdef class Division:
    """Dividing by a number modulo m. What it shares with m widens m, and is divided out exactly.
    The rest is inverted."""

    cdef object shared
    cdef mpz inverse, modulus

    cdef bint prepare(self, divisor, mpz modulus) except -1:
        """False if they share too much."""
        self.shared, self.modulus = 1, modulus
        if divisor == 1:
            return True
        cdef mpz rest = as_mpz(divisor)
        self.inverse = new_mpz()
        while not gmp.mpz_invert(self.inverse.z, rest.z, modulus.z):
            common = gcd(rest, modulus)
            rest, self.shared = rest // common, self.shared * common
            if not rest or self.shared.bit_length() > MOST_SHARED_BITS:
                return False
        return True

    cdef mpz widened(self):
        return self.modulus if self.shared == 1 else self.modulus * self.shared

    cdef mpz quotient(self, mpz x):
        """From a residue modulo the widened number, which is used up."""
        if self.shared != 1:
            x //= self.shared
        if self.inverse is not None:
            x = multiply(x, self.inverse)
        if limb_count(self.modulus) > INVERTED_LIMBS:
            return least_residue(x, self.modulus)
        gmp.mpz_mod(x.z, x.z, self.modulus.z)
        return x


def by_lucas_chain(mpz n, seeds, p, q, mpz modulus):
    """W(n) for each pair of seeds, by the formula above; or None where doubling U is better."""
    cdef bint only_v = len(seeds) == 1 and seeds[0] == (2, p)  # which needs no division
    cdef size_t tail = n.bit_scan1() if only_v and n else 0
    if not chain_pays(n, q, modulus, type(p) is type(q) is int, only_v, tail):
        return None
    discriminant = 1 if only_v else p * p - 4 * q
    cdef Division division = Division.__new__(Division)
    if not division.prepare(discriminant, modulus):
        return None
    cdef mpz at, after, total
    at, after = any_lucas_v_pair(n, p, q, division.widened(), tail)
    if only_v:
        return [division.quotient(at)]
    cdef list values = []
    for w0, w1 in seeds:
        total = new_mpz()
        add_product(total, after, as_mpz(2 * w1 - p * w0))
        add_product(total, at, as_mpz((discriminant + 2 * q) * w0 - p * w1))
        values.append(division.quotient(total))
    return values
