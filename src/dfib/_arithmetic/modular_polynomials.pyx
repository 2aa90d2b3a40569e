# cython: cdivision=True
"""Polynomials modulo any number, lowest coefficient first.

A polynomial is `Words` if the modulus is a word, and otherwise a list of mpz. Both are sliced and
joined alike, and their ring does the rest, so an algorithm is written once for both.
"""

cimport cython
from gmpy2 cimport mpz

from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    limb_count,
    limbs_of,
    mpz_of_word,
    new_mpz,
    require_memory,
    secure_for_gmp,
)
from dfib._arithmetic.integers cimport least_residue
from dfib._arithmetic.kernel cimport Workspace, checkpoint, has_kernel
from dfib._arithmetic.bignum_api cimport (
    BIG_MAX_FACTORS,
    BIG_MAX_PRODUCT_SUMS,
    big_product_sum,
    big_summand,
    big_words,
)
from dfib._arithmetic.polynomials cimport OBJECT_BYTES, product as integer_product
from dfib._arithmetic.rings cimport residues_modulo
from dfib._arithmetic.word cimport word_add, word_prepare, word_sub
from dfib._arithmetic.words cimport Words, new_words, set_product, words_of, zero_words

cdef enum:
    CHECKPOINT_LIMBS = 1 << 13  # of coefficients reduced between checkpoints
    SHORT_RESIDUE_BITS = 38  # up to about here a residue is one of the kernel's digits
    # The lengths of factors from which the kernel beats the schoolbook.
    SHORT_KERNEL_LENGTH = 34
    LONG_KERNEL_LENGTH = 48
    LONG_COPIES = 40  # the peak of an algorithm on lists, in multiples of one polynomial


@cython.final
cdef class Sum:
    """`length` coefficients, from `first`, of a sum of one or two products."""

    cdef Sum plus(self, unsigned left, unsigned right, bint negated=False, bint shifted=False):
        """Adds the product of those two inputs: perhaps times -1, and perhaps times x."""
        self.summands[self.count] = big_summand(left, right, negated, shifted)
        self.count += 1
        return self


cdef Sum sum_from(size_t first, size_t length):
    cdef Sum empty = Sum.__new__(Sum)
    empty.first, empty.length = first, length
    return empty


cdef class PolynomialRing:
    cdef of(self, values):
        raise NotImplementedError

    cdef list values(self, p):
        """The least residues, as mpz."""
        raise NotImplementedError

    cdef trimmed(self, p):
        """Without the zeros at its top. p is used up."""
        raise NotImplementedError

    cdef negated(self, p):
        raise NotImplementedError

    cdef interleaved(self, even, odd):
        raise NotImplementedError

    cdef plain_sum(self, list inputs, Sum wanted):
        """A product at a time."""
        raise NotImplementedError

    cdef list sums(self, list inputs, list sums):
        """One polynomial for each `Sum` of products of the inputs."""
        return [self.plain_sum(inputs, wanted) for wanted in sums]

    cdef list sums_of_halves(self, list halved, list whole, list sums):
        """The same, of the even and then the odd half of each that is halved, and then the rest."""
        return self.sums([p[parity::2] for p in halved for parity in (0, 1)] + whole, sums)

    cdef product(self, p, q, size_t first, size_t length):
        """That many coefficients of p q, from `first`."""
        end = first + length
        inputs = [x if <size_t>len(x) <= end else x[:end] for x in (p, q)]
        return self.sums(inputs, [sum_from(first, length).plus(0, 1)])[0]

    cdef inverse(self, p, size_t length):
        """The first coefficients of 1 / p, where p starts with 1, by Newton's iteration."""
        if length <= 1:
            return self.of([1] if length else [])
        cdef size_t known = (length + 1) // 2
        low = self.inverse(p, known)
        excess = self.product(low, p, known, length - known)
        return low + self.negated(self.product(excess, low, 0, length - known))

    cdef void rest(self) noexcept:
        """Gives back threads and scratch memory, until they are next needed."""


@cython.final
cdef class LongRing(PolynomialRing):
    """Coefficients are of either sign, and about as long as the modulus."""

    def __cinit__(self, mpz modulus, size_t longest):
        require_memory(LONG_COPIES * longest * (8.0 * limb_count(modulus) + OBJECT_BYTES / 8))
        self.modulus, self.residues = modulus, residues_modulo(modulus, 2 + longest)

    cdef of(self, values):
        return [self.residues.of(value) for value in values]

    cdef list values(self, p):
        return [least_residue(c, self.modulus) for c in p]

    cdef trimmed(self, p):
        while p and not least_residue(p[-1], self.modulus):
            p.pop()
        return p

    cdef negated(self, p):
        secure_for_gmp(len(p) * (8.0 * limb_count(self.modulus) + OBJECT_BYTES))
        return [-c for c in p]

    cdef interleaved(self, even, odd):
        cdef list both = even + odd
        both[::2], both[1::2] = even, odd
        return both

    cdef plain_sum(self, list inputs, Sum wanted):
        cdef list total = None, part
        cdef size_t work = 0, limbs = limb_count(self.modulus), i
        cdef size_t end = wanted.first + wanted.length, shift, start, stop
        cdef big_summand each
        cdef mpz c, addend
        for each in wanted.summands[:wanted.count]:
            # The product is shifted, and not a factor, so that a square stays one.
            shift = each.shifted
            start, stop = max(wanted.first, shift), max(end, shift)
            left, right = inputs[each.left], inputs[each.right]
            part = integer_product(left, right, start - shift, stop - shift)
            if start > wanted.first and end > 0:
                part.insert(0, new_mpz())
            secure_for_gmp(16.0 * limbs * len(part))
            for i in range(wanted.length):
                addend = part[i]
                addend.z._mp_size *= -1 if each.negated else 1
                if total is not None:
                    c = total[i]
                    gmp.mpz_add(addend.z, addend.z, c.z)
            total = part
        for c in total:
            self.residues.reduce(c)
            work += limbs
            if work % CHECKPOINT_LIMBS < limbs:
                checkpoint()
        return total


@cython.final
cdef class WordRing(PolynomialRing):
    def __cinit__(self, mpz modulus, size_t longest):
        self.m, self.longest = word_prepare(limbs_of(modulus)[0]), longest
        is_short = self.m.value >> SHORT_RESIDUE_BITS == 0
        self.kernel_length = SHORT_KERNEL_LENGTH if is_short else LONG_KERNEL_LENGTH
        if not has_kernel():
            self.kernel_length = <size_t>-1

    cdef of(self, values):
        return words_of(values, self.m)

    cdef list values(self, p):
        cdef Words words = p
        cdef size_t i
        return [mpz_of_word(words.at[i]) for i in range(words.count)]

    cdef trimmed(self, p):
        cdef Words words = p
        while words.count > 0 and words.at[words.count - 1] == 0:
            words.count -= 1
        return words

    cdef negated(self, p):
        cdef Words given = p, out = new_words(given.count)
        cdef size_t i
        for i in range(out.count):
            out.at[i] = word_sub(0, given.at[i], self.m)
        return out

    cdef interleaved(self, even, odd):
        cdef Words first = even, second = odd
        cdef Words out = new_words(first.count + second.count)
        cdef size_t i
        for i in range(out.count):
            out.at[i] = (second.at if i % 2 else first.at)[i // 2]
        return out

    cdef plain_sum(self, list inputs, Sum wanted):
        cdef Words total = zero_words(wanted.length), part = new_words(wanted.length)
        cdef big_summand each
        cdef size_t i
        for each in wanted.summands[:wanted.count]:
            left = zero_words(1) + inputs[each.left] if each.shifted else inputs[each.left]
            set_product(part, left, inputs[each.right], wanted.first, self.m)
            for i in range(wanted.length):
                addend = word_sub(0, part.at[i], self.m) if each.negated else part.at[i]
                total.at[i] = word_add(total.at[i], addend, self.m)
        return total

    cdef list sums(self, list inputs, list sums):
        return on_kernel(self, [], inputs, sums) or PolynomialRing.sums(self, inputs, sums)

    cdef list sums_of_halves(self, list halved, list whole, list sums):
        totals = on_kernel(self, halved, whole, sums)
        return totals or PolynomialRing.sums_of_halves(self, halved, whole, sums)

    cdef void rest(self) noexcept:
        self.space = None


cdef Workspace workspace_for(WordRing ring):
    """As for four factors of a product of two of its longest polynomials, and as much again."""
    cdef double places = 1 if ring.kernel_length == SHORT_KERNEL_LENGTH else 3
    return Workspace(2, 2 * SHORT_RESIDUE_BITS * places * ring.longest, 6, 0, 4)


cdef list on_kernel(WordRing ring, list halved, list whole, list sums):
    """As `sums_of_halves`. None if the inputs do not suit the kernel."""
    cdef big_words inputs[BIG_MAX_FACTORS]
    cdef big_product_sum wanted[BIG_MAX_PRODUCT_SUMS]
    cdef size_t count = 0, shorter = 0, i
    cdef big_summand each
    cdef Words words
    cdef Sum one
    for words in halved:
        for i in range(2):
            inputs[count] = big_words(words.at + i, (words.count + 1 - i) // 2, 2)
            count += 1
    for words in whole:
        inputs[count] = big_words(words.at, words.count, 1)
        count += 1
    for one in sums:
        for each in one.summands[:one.count]:
            shorter = max(shorter, min(inputs[each.left].count, inputs[each.right].count))
    if shorter < ring.kernel_length:
        return None
    cdef list totals = [new_words(one.length) for one in sums]
    for i, one in enumerate(sums):
        wanted[i].out, wanted[i].first = (<Words>totals[i]).at, one.first
        wanted[i].length, wanted[i].count, wanted[i].summands = one.length, one.count, one.summands
    if ring.space is None:
        ring.space = workspace_for(ring)
    ring.space.polynomial_sums(ring.m.value, inputs, count, wanted, len(sums))
    return totals


cdef PolynomialRing ring_modulo(modulus, size_t longest):
    """For polynomials of about that length. Work that cannot fit is refused."""
    cdef mpz m = as_mpz(modulus)
    if limb_count(m) == 1:
        return WordRing.__new__(WordRing, m, longest)
    return LongRing.__new__(LongRing, m, longest)
