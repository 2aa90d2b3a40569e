# cython: cdivision=True
"""Doubling modulo any number, for indices of any size.

With a = U(k) and b = U(k+1) in the Lucas sequence U of x^2 - p x + q,

    U(2k) = a (2b - p a),    U(2k+1) = b^2 - q a^2.

Nothing is divided, so every modulus works. Fibonacci is p = 1, q = -1.
"""

from gmpy2 cimport mpz, mpz_ptr
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc
from libc.string cimport memcpy

from dfib._gmp cimport (
    as_mpz,
    gmp,
    limb,
    limb_count,
    limbs_of,
    mpz_of_word,
    mpz_with_room,
    natural_word,
    new_mpz,
    secure_for_gmp,
    set_limb_count,
)
from dfib._kernel cimport GMP_PEAK, checkpoint, has_kernel, multiply
from dfib._ntt cimport NTT_CHECK_PRIME
from dfib._word cimport (
    leading_zeros,
    word_add,
    word_dot,
    word_mask,
    word_modulus,
    word_mul,
    word_prepare,
    word_sub,
)

cdef enum:
    BARRETT_BITS = 1 << 16  # from here a modulus is reduced by products
    QUOTIENT_LIMBS = 256  # a shorter quotient goes on the stack
    BRIEF_LIMBS = 512  # a shorter product needs neither the kernel nor a guard
    WORD_STEPS = 1 << 16  # between checkpoints
    LIMB_STEPS = 1 << 11  # between checkpoints, with each step weighed by its limbs

cdef mpz ONE = as_mpz(1), MINUS_ONE = as_mpz(-1)


cdef inline size_t bit_count(mpz n) noexcept:
    cdef size_t count = limb_count(n)
    return 64 * count - leading_zeros(limbs_of(n)[count - 1]) if count > 0 else 0


cdef inline bint bit_of(const limb *n, size_t position) noexcept nogil:
    return n[position // 64] >> position % 64 & 1


# ---- Moduli below 2^64 ----

cdef struct word_pair:
    uint64_t a, b


cdef inline word_pair fibonacci_step(word_pair f, bint bit, word_modulus m) noexcept nogil:
    # One reduction for each number, which needs m < 2^62, and no branch on the bit.
    cdef uint64_t mask = word_mask(bit)
    cdef uint64_t odd = word_dot(f.a, f.a, f.b, f.b, m)
    cdef uint64_t even = word_mul(  # F(2k+2) = b (2a + b), or F(2k)
        f.b & mask | f.a & ~mask, (2 * f.a + f.b) & mask | (2 * f.b + m.value - f.a) & ~mask, m
    )
    cdef uint64_t swap = (odd ^ even) & mask
    return word_pair(even ^ swap, odd ^ swap)


cdef word_pair lucas_step(word_pair u, bint bit, uint64_t p, uint64_t q,
                          word_modulus m) noexcept nogil:
    cdef uint64_t a = word_mul(u.a, word_sub(word_add(u.b, u.b, m), word_mul(p, u.a, m), m), m)
    cdef uint64_t b = word_sub(word_mul(u.b, u.b, m), word_mul(q, word_mul(u.a, u.a, m), m), m)
    if bit:
        a, b = b, word_sub(word_mul(p, b, m), word_mul(q, a, m), m)
    return word_pair(a, b)


cdef word_pair word_steps(word_pair u, const limb *n, size_t top, size_t bottom, uint64_t p,
                          uint64_t q, word_modulus m) noexcept nogil:
    """Takes in the bits of n from below `top` down to `bottom`."""
    cdef bint fibonacci = p == 1 and q == m.value - 1 and m.value >> 62 == 0
    while fibonacci and top > bottom:
        top -= 1
        u = fibonacci_step(u, bit_of(n, top), m)
    while top > bottom:
        top -= 1
        u = lucas_step(u, bit_of(n, top), p, q, m)
    return u


cdef int word_ladder(word_pair *out, mpz n, uint64_t p, uint64_t q, word_modulus m) except -1:
    """U(|n|) and U(|n| + 1)."""
    cdef word_pair u = word_pair(0, m.value > 1)
    cdef const limb *index = limbs_of(n)
    cdef size_t bits = bit_count(n), top = bits
    while top > WORD_STEPS:
        with nogil:
            u = word_steps(u, index, top, top - WORD_STEPS, p, q, m)
        top -= WORD_STEPS
        checkpoint(1 - <double>top / bits)
    out[0] = word_steps(u, index, top, 0, p, q, m)
    return 0


cdef uint64_t word_fibonacci(limb n, uint64_t modulus) noexcept:
    cdef word_pair start = word_pair(0, modulus > 1)
    cdef size_t bits = 64 - leading_zeros(n | 1)
    return word_steps(start, &n, bits, 0, modulus > 1, modulus - 1, word_prepare(modulus)).a


cdef inline uint64_t word_of(value, word_modulus m) except? 0:
    cdef long word = natural_word(value)
    if 0 <= word and <uint64_t>word < m.value:
        return word
    cdef mpz x = as_mpz(value)
    return gmp.mpz_fdiv_ui(x.z, m.value)


cdef uint64_t word_total(constant, terms, word_modulus m) except? 0:
    cdef uint64_t total = word_of(constant, m), before, term
    cdef word_pair f
    cdef mpz k
    for index, g0, g1 in terms:
        k = as_mpz(index)
        word_ladder(&f, k, m.value > 1, m.value - 1, m)
        before = word_sub(f.b, f.a, m)
        if k.z._mp_size < 0:  # G(-k) = (-1)^k (g0 F(k+1) - g1 F(k))
            before, f.a = f.b, word_sub(0, f.a, m)
        term = word_add(word_mul(word_of(g0, m), before, m), word_mul(word_of(g1, m), f.a, m), m)
        if k.z._mp_size < 0 and bit_of(limbs_of(k), 0):
            total = word_sub(total, term, m)
        else:
            total = word_add(total, term, m)
    return total


cdef word_modulus check_prime = word_prepare(NTT_CHECK_PRIME)


cdef uint64_t expected_residue(constant, terms) except? 0:
    """constant + the sum of the terms, modulo the check prime."""
    return word_total(constant, terms, check_prime)


# ---- Larger moduli, and none ----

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
        """U(|n|) and U(|n| + 1)."""
        cdef mpz a = new_mpz(), b = mpz_of_word(1), s = new_mpz(), t = new_mpz()
        cdef size_t bits = bit_count(n), position = bits, work = 0
        cdef bint fibonacci = p == 1 and q == -1, odd = False, bit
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
            work += 1 + limb_count(b)
            if work >= LIMB_STEPS:
                checkpoint(1 - <double>position / bits)
                work = 0
        return a, b


cdef class Residues(Ring):
    """Keeps numbers congruent, and about as long as the modulus, but of either sign."""

    cdef mpz modulus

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


cdef mpz reciprocal_of(mpz m):
    """Within a few units of 4^n / m, for m of n bits, by Newton's iteration."""
    n = m.bit_length()
    if n < BARRETT_BITS:
        return (ONE << 2 * n) // m
    kept = n // 2 + 8
    cdef mpz rough = reciprocal_of(m >> n - kept)
    error = (ONE << n + kept) - multiply(m, rough)
    return (rough << n - kept) + (multiply(rough, error >> kept - 8) >> kept + 8)


cdef class BarrettResidues(Residues):
    """Reduces by the kernel's products, which, unlike GMP's division, can be interrupted."""

    cdef mpz reciprocal

    def __init__(self, mpz modulus):
        self.modulus = modulus
        self.reciprocal = reciprocal_of(modulus)

    cdef int reduce(self, mpz x) except -1:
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
    secure_for_gmp(8.0 * (GMP_PEAK + 4) * widest * limb_count(modulus))
    if has_kernel() and bit_count(modulus) >= BARRETT_BITS:
        return BarrettResidues(modulus)
    return Residues(modulus)


cdef tuple signed_pair(Residues ring, mpz n):
    """F(n) and F(n+1), not yet made non-negative."""
    a, b = ring.lucas_pair(n, ONE, MINUS_ONE)
    if n.z._mp_size >= 0:
        return a, b
    return (a, a - b) if bit_of(limbs_of(n), 0) else (-a, b - a)


cdef mpz total_mod(constant, terms, mpz modulus):
    if limb_count(modulus) == 1:
        return mpz_of_word(word_total(constant, terms, word_prepare(limbs_of(modulus)[0])))
    cdef Residues ring = residues_modulo(modulus, 2)
    total = ring.of(constant)
    for index, g0, g1 in terms:
        a, b = signed_pair(ring, as_mpz(index))
        total = total + ring.dot(g0, b - a, g1, a)
    return total % modulus


cpdef mpz evaluate_mod(constant, terms, int denominator, modulus):
    """(constant + the sum of the terms) / denominator, which is 1 or 5, modulo `modulus`."""
    cdef mpz m = as_mpz(modulus)
    if denominator == 1:
        return total_mod(constant, terms, m)
    if m % denominator == 0:
        return total_mod(constant, terms, m * denominator) // denominator
    total = total_mod(constant, terms, m)
    while total % denominator:
        total = total + m
    return total // denominator


cdef tuple fibonacci_pair_mod(n, modulus):
    cdef mpz m = as_mpz(modulus)
    if limb_count(m) == 1:
        return total_mod(0, ((n, 0, 1),), m), total_mod(0, ((n, 1, 1),), m)
    a, b = signed_pair(residues_modulo(m, 2), as_mpz(n))
    return a % m, b % m


cpdef mpz horadam_mod(n, w0, w1, p, q, modulus):
    """W(n) = w0 U(n+1) + (w1 - p w0) U(n), for n >= 0."""
    cdef mpz big = as_mpz(modulus), index = as_mpz(n)
    cdef word_modulus m
    cdef word_pair u
    cdef uint64_t first, second
    if limb_count(big) == 1:
        m = word_prepare(limbs_of(big)[0])
        word_ladder(&u, index, word_of(p, m), word_of(q, m), m)
        first = word_of(w0, m)
        second = word_sub(word_of(w1, m), word_mul(word_of(p, m), first, m), m)
        return mpz_of_word(word_add(word_mul(first, u.b, m), word_mul(second, u.a, m), m))
    cdef Residues ring = residues_modulo(big, 4)
    p, q = ring.of(p), ring.of(q)
    a, b = ring.lucas_pair(index, p, q)
    return ring.dot(w0, b - multiply(p, a), w1, a) % big
