# cython: cdivision=True
"""The integers, and the integers modulo a long number, with doubling in either.

With a = U(k) and b = U(k+1) in the Lucas sequence U of x^2 - p x + q,

    U(2k) = a (2b - p a),    U(2k+1) = b^2 - q a^2.

Nothing is divided, so every modulus works. Fibonacci is p = 1, q = -1.
"""

from gmpy2 cimport mpz, mpz_ptr
from libc.stdint cimport int64_t
from libc.stdlib cimport llabs, malloc
from libc.string cimport memcpy

from dfib._arithmetic.gmp cimport (
    as_mpz,
    bit_count,
    bit_of,
    gmp,
    limb,
    limb_count,
    limbs_of,
    mpz_with_room,
    new_mpz,
    secure_copies,
    set_limb_count,
    set_word,
)
from dfib._arithmetic.integers cimport BRIEF_LIMBS, GMP_PEAK, multiply, reciprocal_of, suits_kernel
from dfib._arithmetic.kernel cimport checkpoint

cdef enum:
    QUOTIENT_LIMBS = 256  # a shorter quotient goes on the stack
    LEAST_FOLDED_LIMBS = 64  # between these, a fold saves a tenth to a fifth of a division
    MOST_FOLDED_LIMBS = 1024
    BRIEF = 1 << 12  # with |p| and |q| below this, and a and b below 2^18, a step fits 63 bits
    LIMB_STEPS = 1 << 11  # between checkpoints, with each step weighed by its limbs

cdef mpz ONE = as_mpz(1)


cdef inline int64_t brief(mpz x) noexcept:
    """x, if its magnitude is below BRIEF; otherwise BRIEF."""
    if limb_count(x) == 0:
        return 0
    return x.z._mp_size * <int64_t>limbs_of(x)[0] if bit_count(x) <= 12 else BRIEF


cdef size_t start_in_words(mpz first, mpz second, mpz n, mpz big_p, mpz big_q) noexcept:
    """Sets the pair at n >> k, for the least k that machine words reach quickly, and returns k."""
    cdef int64_t a = 0, b = 1, p = brief(big_p), q = brief(big_q)
    cdef size_t position = bit_count(n), lowest = position - min(position, <size_t>64)
    while position > lowest and max(p, q) < BRIEF and (llabs(a) | llabs(b)) >> 18 == 0:
        position -= 1
        a, b = a * (2 * b - p * a), b * b - q * a * a
        if bit_of(limbs_of(n), position):
            a, b = b, p * b - q * a
    set_word(first, llabs(a), a < 0)
    set_word(second, llabs(b), b < 0)
    return position


cdef class Ring:
    """The integers, on numbers that are changed in place. Subclasses reduce them."""

    cdef int set_product(self, mpz out, mpz x, mpz y) except -1:
        cdef mpz product
        if limb_count(x) + limb_count(y) < BRIEF_LIMBS:
            gmp.mpz_mul(out.z, x.z, y.z)
        else:
            product = multiply(x, y)
            gmp.mpz_swap(out.z, product.z)
        return 0

    cdef int reduce(self, mpz x) except -1:
        return 0

    cdef int double_lucas(self, mpz a, mpz b, mpz s, mpz t, bint bit, mpz p, mpz q) except -1:
        self.set_product(s, p, a)
        gmp.mpz_sub(s.z, b.z, s.z)
        gmp.mpz_add(s.z, s.z, b.z)
        self.set_product(t, a, a)
        self.set_product(a, a, s)
        self.set_product(s, b, b)
        self.set_product(t, q, t)
        gmp.mpz_sub(b.z, s.z, t.z)
        if bit:
            self.set_product(s, p, b)
            self.set_product(t, q, a)
            gmp.mpz_swap(a.z, b.z)
            gmp.mpz_sub(b.z, s.z, t.z)
        return 0

    cdef int double_fibonacci(self, mpz a, mpz b, mpz s, mpz t, bint bit, bint odd) except -1:
        """Two squarings, since F(2k) + a^2 = F(2k+2) - b^2 = 2 (b^2 - a^2 - (-1)^k)."""
        self.set_product(s, a, a)
        self.set_product(t, b, b)
        cdef mpz_ptr even = &b.z[0] if bit else &a.z[0]
        gmp.mpz_add(&a.z[0] if bit else &b.z[0], s.z, t.z)
        gmp.mpz_sub(even, t.z, s.z)
        (gmp.mpz_add if odd else gmp.mpz_sub)(even, even, ONE.z)
        gmp.mpz_add(even, even, even)
        (gmp.mpz_add if bit else gmp.mpz_sub)(even, even, &t.z[0] if bit else &s.z[0])
        return 0

    cdef tuple lucas_pair(self, mpz n, mpz p, mpz q):
        """U(n) and U(n+1), for n >= 0."""
        cdef mpz a = new_mpz(), b = new_mpz(), s = new_mpz(), t = new_mpz()
        cdef size_t bits = bit_count(n), position = start_in_words(a, b, n, p, q)
        cdef bint fibonacci = brief(p) == 1 and brief(q) == -1, bit
        cdef bint odd = position < bits and bit_of(limbs_of(n), position)
        while position > 0:
            position -= 1
            bit = bit_of(limbs_of(n), position)
            if fibonacci:
                self.double_fibonacci(a, b, s, t, bit, odd)
            else:
                self.double_lucas(a, b, s, t, bit, p, q)
            odd = bit
            self.reduce(a)
            self.reduce(b)
            self.count_step(b, position, bits)
        return a, b

    cdef tuple lucas_v_pair(self, mpz n, mpz p, mpz q, size_t tail):
        """V(n), V(n+1) and q^n, for n >= 0, by the identities and the `tail` of lucas_chain.h."""
        cdef mpz a = as_mpz(2), b = p + 0, power = as_mpz(1), s = new_mpz(), squared, mixed
        cdef size_t bits = bit_count(n), position = bits
        cdef bint bit
        while position > 0:
            position -= 1
            bit = bit_of(limbs_of(n), position)
            squared, mixed = (b, a) if bit else (a, b)
            if position >= tail:
                self.set_product(mixed, a, b)
                self.set_product(s, p, power)
                gmp.mpz_sub(mixed.z, mixed.z, s.z)
                self.reduce(mixed)
            self.set_product(s, q if bit else ONE, power)
            self.reduce(s)
            self.set_product(power, power, s if bit else power)
            self.set_product(squared, squared, squared)
            gmp.mpz_add(s.z, s.z, s.z)
            gmp.mpz_sub(squared.z, squared.z, s.z)
            self.reduce(squared)
            self.reduce(power)
            self.count_step(a, position, bits)
        return a, b, power

    cdef int count_step(self, mpz x, size_t position, size_t bits) except -1:
        self.work += 1 + limb_count(x)
        if self.work < LIMB_STEPS:
            return 0
        self.work = 0
        return checkpoint(1 - <double>position / bits if isinstance(self, Residues) else -1)


cdef class Residues(Ring):
    """Keeps numbers congruent, and about as long as the modulus, but of either sign."""

    def __init__(self, mpz modulus):
        # This multiple has its top bit set, which spares GMP three shifts in each division.
        self.modulus = modulus << -modulus.bit_length() % 64

    cdef int reduce(self, mpz x) except -1:
        cdef limb quotient[QUOTIENT_LIMBS]
        cdef size_t size = limb_count(x), n = limb_count(self.modulus)
        if size >= n + QUOTIENT_LIMBS:
            gmp.mpz_mod(x.z, x.z, self.modulus.z)
        elif size >= n:
            gmp.mpn_tdiv_qr(quotient, limbs_of(x), 0, limbs_of(x), size, limbs_of(self.modulus), n)
            set_limb_count(x, n, x.z._mp_size < 0)
        return 0

    cdef mpz of(self, value):
        """A residue no longer than the modulus. A small negative number stays as it is."""
        cdef mpz x = as_mpz(value), residue = new_mpz(), piece
        cdef size_t left = limb_count(x), count
        if left < limb_count(self.modulus):
            return x
        while left > 0:  # a piece at a time, since x may be far longer
            count = min(left, max(limb_count(self.modulus), <size_t>BRIEF_LIMBS))
            left -= count
            piece = mpz_with_room(count, malloc)
            memcpy(limbs_of(piece), limbs_of(x) + left, count * sizeof(limb))
            set_limb_count(piece, count, x.z._mp_size < 0)
            residue = (residue << 64 * count) + piece
            self.reduce(residue)
            if left > 0:
                checkpoint()
        return residue

    cdef mpz dot(self, a, b, c, d):
        """a b + c d, reduced."""
        cdef mpz total = multiply(self.of(a), b) + multiply(self.of(c), d)
        self.reduce(total)
        return total


cdef class FoldedResidues(Residues):
    """Halves the quotient first: with B a power of 2^64, high B + low = high (B mod m) + low."""

    cdef size_t cut  # the limbs in `low`
    cdef mpz fold, high

    def __init__(self, mpz modulus):
        Residues.__init__(self, modulus)
        self.cut = 3 * limb_count(modulus) // 2
        self.fold, self.high = (ONE << 64 * self.cut) % modulus, mpz_with_room(self.cut, malloc)

    cdef int reduce(self, mpz x) except -1:
        cdef size_t size = limb_count(x)
        if self.cut < size < 3 * self.cut // 2:
            memcpy(limbs_of(self.high), limbs_of(x) + self.cut, (size - self.cut) * sizeof(limb))
            set_limb_count(self.high, size - self.cut, x.z._mp_size < 0)
            set_limb_count(x, self.cut, x.z._mp_size < 0)
            gmp.mpz_addmul(x.z, self.high.z, self.fold.z)
        return Residues.reduce(self, x)


cdef class BarrettResidues(Residues):
    """Reduces by the kernel's products, which, unlike GMP's division, can be interrupted."""

    cdef mpz reciprocal

    def __init__(self, mpz modulus):
        self.modulus = modulus
        self.reciprocal = reciprocal_of(modulus)

    cdef int reduce(self, mpz x) except -1:
        if limb_count(x) < limb_count(self.modulus):  # so that -1 stays short
            return 0
        n = self.modulus.bit_length()
        cdef mpz rest = x
        while rest.bit_length() > n + 64:  # each round clears up to n bits from the top
            low = max(0, rest.bit_length() - 2 * n)
            quotient = multiply(rest >> low + n, self.reciprocal) >> n
            rest = rest - (multiply(quotient, self.modulus) << low)
        gmp.mpz_mod(x.z, rest.z, self.modulus.z)
        return 0


cdef Residues residues_modulo(mpz modulus, size_t widest):
    """`widest` is the most multiples of the modulus's length that a step reaches."""
    secure_copies((GMP_PEAK + 4) * widest, (modulus,))
    if suits_kernel(limb_count(modulus)):
        return BarrettResidues(modulus)
    if LEAST_FOLDED_LIMBS <= limb_count(modulus) <= MOST_FOLDED_LIMBS:
        return FoldedResidues(modulus)
    return Residues(modulus)
