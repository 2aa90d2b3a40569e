"""Powers of x modulo a characteristic polynomial P of degree d, on lists of mpz.

If x^j = c[0] + c[1] x + ... modulo P, then a(j + i) = c[0] a(i) + c[1] a(i+1) + ... for every
sequence with that recurrence. So squaring doubles j, and the last step is a quadratic form:

    a(2j + r) = the sum of c[i] c[k] a(i + k + r)
"""

cimport cython
from gmpy2 cimport mpz

from dfib._arithmetic.gmp cimport as_mpz, limb_count, new_mpz, secure_for_gmp
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.polynomials cimport add_product, as_mpzs, most_bits, most_limbs, product

cdef enum:
    CHECKPOINT_TERMS = 64
    # So many times d terms cost less than a power of x.
    SPARSE_WINDOWS = 8
    DENSE_WINDOWS = 2
    # Work is time, as bits transformed. Each takes about 0.1 ns.
    MULTIPLE_WORK = 150  # of adding a multiple of one short number
    PRODUCT_WORK = 25  # for each bit of a product
    SLOT_BITS = 128  # that a coefficient's slot and its mpz come to, besides its own bits


cdef double sum_work(double count, double limbs, double bits) noexcept:
    """Of adding `count` multiples of numbers of that many bits, by so many limbs in all."""
    cdef double fast = PRODUCT_WORK * (count * bits + 64 * limbs)
    return count * MULTIPLE_WORK + min(limbs * bits / 10, fast)


cdef double product_work(double count, double bits) noexcept:
    """Of a product of polynomials with `count` coefficients each, whose own have `bits`."""
    return PRODUCT_WORK * count * (bits + SLOT_BITS)


@cython.final
cdef class QuotientRing:
    def __cinit__(self, signature):
        self.signature, self.order = as_mpzs(signature), len(signature)
        self.lags = [i + 1 for i in range(self.order) if signature[i]]

    cdef list series(self, list numerator, size_t count):
        """The first coefficients of numerator / Q, where Q = 1 - c[0] x - c[1] x^2 - ...

        The numerator has `count` coefficients, and they are used up.
        """
        cdef list out, excess
        cdef size_t known, lag, i
        if min(<size_t>len(self.lags), count) > SPARSE_LAGS:
            self.inverse = self.inverse or [as_mpz(1)]
            while <size_t>len(self.inverse) < count:  # Newton's iteration
                known = len(self.inverse)
                i = min(known, count - known)
                excess = product(self.inverse, self.signature[:known + i], known - 1, known + i - 1)
                self.inverse += product(excess, self.inverse[:i], 0, i)
            return product(numerator, self.inverse[:count], 0, count)
        out = numerator
        for i in range(1, count):
            if i % CHECKPOINT_TERMS == 0:
                checkpoint()
                secure_for_gmp(16.0 * CHECKPOINT_TERMS * most_limbs(out[i - CHECKPOINT_TERMS:i]))
            for lag in self.lags:
                if lag > i:
                    break
                add_product(<mpz>out[i], <mpz>self.signature[lag - 1], <mpz>out[i - lag])
        return out

    cdef list carried(self, list initial, size_t count):
        """What the initial terms add to each of the next `count` <= d. The terms from a(d) on are
        the series of that over Q."""
        cdef size_t limbs = 0, start = most_bits(initial), i, lag
        for lag in self.lags:
            limbs += limb_count(<mpz>self.signature[lag - 1])
        cdef double packed = product_work(self.order, start + most_bits(self.signature))
        if count * sum_work(len(self.lags), limbs, start) > packed:
            return product(initial, self.signature, self.order - 1, self.order - 1 + count)
        secure_for_gmp(16.0 * count * (most_limbs(initial) + most_limbs(self.signature) + 16))
        cdef list sums = [new_mpz() for _ in range(count)]
        for i in range(count):
            for lag in self.lags:
                if lag > i:
                    add_product(sums[i], self.signature[lag - 1], initial[self.order + i - lag])
            if i % CHECKPOINT_TERMS == CHECKPOINT_TERMS - 1:
                checkpoint()
        return sums

    cdef list terms(self, initial, size_t count):
        """a(0) to a(count - 1), for count >= d."""
        cdef size_t extra = count - self.order
        cdef list start = as_mpzs(initial), top = self.carried(start, min(extra, self.order))
        for _ in range(<size_t>len(top), extra):
            top.append(new_mpz())
        return start + self.series(top, extra)

    cdef list remainder(self, list polynomial):
        """Modulo P. The polynomial has at least d coefficients, and they are used up."""
        cdef size_t top = len(polynomial), extra = top - self.order, i, lag
        cdef list quotient, rest
        cdef mpz one
        if <size_t>len(self.lags) > SPARSE_LAGS and extra > 1:
            quotient = self.series(polynomial[:self.order - 1:-1], extra)[::-1]
            rest, one = product(quotient, self.signature[::-1], 0, self.order), as_mpz(1)
            for i in range(self.order):
                add_product(rest[i], polynomial[i], one)
            return rest
        for i in range(top - 1, self.order - 1, -1):
            if i % CHECKPOINT_TERMS == 0:
                checkpoint()
                secure_for_gmp(16.0 * CHECKPOINT_TERMS * SPARSE_LAGS * limb_count(polynomial[i]))
            for lag in self.lags:
                add_product(<mpz>polynomial[i - lag], <mpz>self.signature[lag - 1], polynomial[i])
        del polynomial[self.order:]
        return polynomial

    cdef list doubled(self, list power, bint bit):
        """From x^j to x^(2j + bit)."""
        cdef list square = product(power, power, 0, 2 * self.order - 1)
        if bit:
            square.insert(0, new_mpz())
        return self.remainder(square)

    cdef bint steps_to(self, n) except -1:
        """Whether the window at n comes from all the terms before it, and not from x^n."""
        return n <= (DENSE_WINDOWS if len(self.lags) > SPARSE_LAGS else SPARSE_WINDOWS) * self.order

    cdef list window_at(self, initial, n):
        """a(n) to a(n + d - 1), for n >= 0."""
        if self.steps_to(n):
            return self.terms(initial, n + self.order)[n:]
        steps = n.bit_length() + 1 - (<object>self.order).bit_length()
        cdef list power = [as_mpz(int(i == n >> steps)) for i in range(self.order)]
        for step in reversed(range(steps)):
            checkpoint()
            power = self.doubled(power, n >> step & 1)
        terms = self.terms(initial, 2 * self.order - 1)
        return product(terms, power[::-1], self.order - 1, 2 * self.order - 1)

    cdef mpz quadratic_form(self, list power, list terms):
        """From x^j and the 2d - 1 terms from a(r), to a(2j + r)."""
        cdef list halfway = product(terms, power[::-1], self.order - 1, 2 * self.order - 1)
        cdef mpz total = new_mpz()
        cdef size_t i
        for i in range(self.order):
            add_product(total, <mpz>power[i], <mpz>halfway[i])
            if i % CHECKPOINT_TERMS == CHECKPOINT_TERMS - 1:
                checkpoint()
        return total
