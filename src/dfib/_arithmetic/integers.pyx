"""Sums, products, powers and quotients of any size: checked, interruptible, and never fatal."""

from cpython.pystate cimport PyThreadState
from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._arithmetic cimport bignum_api as big
from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    limb_count,
    limbs_of,
    new_mpz,
    require_holdable,
    secure_copies,
    secure_for_gmp,
)
from dfib._arithmetic.kernel cimport (
    BRIEF_DIGITS,
    EVEN_DIGITS,
    LIMBS_PER_RUN,
    Number,
    PyEval_RestoreThread,
    PyEval_SaveThread,
    Workspace,
    checkpoint,
    has_kernel,
    kernel_bits,
    verify,
)
from dfib._arithmetic.word cimport word_modulus, word_mul, word_prepare, word_sub

from dfib._arithmetic.kernel import Doubt

cdef enum:
    TEXT_DIGITS = 1 << 14  # GMP reads up to this many decimal digits at once

cdef word_modulus check_prime = word_prepare(big.BIG_CHECK_PRIME)


cdef uint64_t check_residue(mpz x) except? 0:
    """x modulo the check prime."""
    cdef size_t left = limb_count(x), run
    cdef uint64_t residue = 0
    while left > 0:
        run = min(left, <size_t>LIMBS_PER_RUN)
        left -= run
        residue = big.big_check_limbs(residue, <uint64_t *>limbs_of(x) + left, run)
        if left > 0:
            checkpoint()
    return word_sub(0, residue, check_prime) if x.z._mp_size < 0 else residue


def transform_product(x, y, unsigned symbol=2):
    """x y by the transform at any size: an mpz in base 2, or the text of |x y| in base 10."""
    cdef Workspace space = Workspace(symbol, x.bit_length() + y.bit_length(), 2)
    cdef Number first = space.load(x)
    cdef Number product = space.multiply(first, first if x is y else space.load(y))
    if symbol == 2:
        return space.to_mpz(product)
    space.normalise(product)
    cdef bytearray text = bytearray(product.value.size * space.radix.width)
    space.to_text(text, product, 0, product.value.size)
    return text.decode().lstrip("0") or "0"


cdef bint suits_kernel(size_t limbs) except -1:
    """Whether it beats GMP at one product, with so many limbs in the shorter factor."""
    return has_kernel() and 128 * limbs >= kernel_bits()


cpdef add(x, y):
    """Returns x + y, which is an int if both are, so that small formulas keep their fast path."""
    secure_copies(2, (x, y))
    return x + y


cpdef mpz multiply(x, y):
    cdef mpz a = as_mpz(x), b = as_mpz(y), product
    cdef size_t shorter = min(limb_count(a), limb_count(b)), total = limb_count(a) + limb_count(b)
    if suits_kernel(total if total > LIMBS_PER_RUN else shorter):
        product = transform_product(a, b)
        verify(check_residue(product), word_mul(check_residue(a), check_residue(b), check_prime))
        return product
    if total > LIMBS_PER_RUN:
        require_holdable(64 * total)
    secure_for_gmp(8.0 * GMP_PEAK * total)
    product = new_mpz()
    cdef PyThreadState *state = PyEval_SaveThread() if total > BRIEF_DIGITS else NULL
    gmp.mpz_mul(product.z, a.z, b.z)
    if state != NULL:
        PyEval_RestoreThread(state)
    return product


cdef mpz hopeful_product(mpz a, mpz b):
    cdef Workspace space = Workspace(2, a.bit_length() + b.bit_length(), 2, 0, 2, 1, EVEN_DIGITS)
    cdef Number first = space.load(a)
    cdef mpz product = space.to_mpz(space.multiply(first, first if a is b else space.load(b)))
    first = None
    cdef uint64_t expected = word_mul(space.limbs_residue(a), space.limbs_residue(b), check_prime)
    space.confirm(space.limbs_residue(product), expected)
    return product


cpdef mpz multiply_evenly(x, y):
    """As `multiply`, for factors of an exact value, which are likely to have even digits."""
    cdef mpz a = as_mpz(x), b = as_mpz(y)
    if suits_kernel(min(limb_count(a), limb_count(b))):
        try:
            return hopeful_product(a, b)
        except Doubt:
            pass
    return multiply(a, b)


cdef mpz reciprocal_of(mpz m):
    """Within a few units of 4^n / m, for m of n bits, by Newton's iteration."""
    n = m.bit_length()
    if n < BARRETT_BITS:
        return (as_mpz(1) << 2 * n) // m
    kept = n // 2 + 8
    cdef mpz rough = reciprocal_of(m >> n - kept)
    error = (as_mpz(1) << n + kept) - multiply(m, rough)
    return (rough << n - kept) + (multiply(rough, error >> kept - 8) >> kept + 8)


cpdef mpz power(base, exponent):
    """For exponent >= 0."""
    if -1 <= base <= 1:
        return as_mpz(base if exponent & 1 else abs(base) if exponent else 1)
    if base.bit_length() * exponent < kernel_bits():
        return as_mpz(base) ** exponent
    require_holdable((base.bit_length() - 1) * exponent)
    cdef mpz x = as_mpz(1)
    for position in reversed(range(exponent.bit_length())):
        x = multiply_evenly(x, x)
        if exponent >> position & 1:
            x = multiply(x, base)
    return x


cpdef tuple divide(x, y):
    """divmod(x, y), for y >= 1."""
    cdef mpz a = as_mpz(x), b = as_mpz(y)
    secure_copies(2 * GMP_PEAK, (a,))
    excess = a.bit_length() - b.bit_length()
    if min(excess, b.bit_length()) < BARRETT_BITS or not has_kernel():
        if excess < 0 and a >= 0:
            return new_mpz(), a
        secure_copies(2, (b,))
        return divmod(a, b)
    n = excess + 8
    top = b >> b.bit_length() - n if b.bit_length() > n else b << n - b.bit_length()
    quotient = multiply(a >> a.bit_length() - n, reciprocal_of(top)) >> n + 8
    rest = a - multiply(quotient, b)
    secure_copies(2 * GMP_PEAK, (b, quotient))
    correction, rest = divmod(rest, b)
    return quotient + correction, rest


cpdef mpz least_residue(value, modulus):
    """The value modulo `modulus`, or as it is if that is None."""
    cdef mpz x = as_mpz(value)
    if modulus is None or (x.z._mp_size >= 0 and x < modulus):
        return x
    return divide(x, modulus)[1]


cdef mpz joined_digits(str digits, size_t start, size_t end, list powers):
    """powers[i] = 10^(TEXT_DIGITS 2^i) grows as needed."""
    if end - start <= TEXT_DIGITS:
        return mpz(digits[start:end], 10)
    level = (<object>((end - start - 1) // TEXT_DIGITS)).bit_length() - 1
    while len(powers) <= level:
        powers.append(multiply(powers[-1], powers[-1]) if powers else power(10, TEXT_DIGITS))
    cdef size_t middle = end - (<size_t>TEXT_DIGITS << <size_t>level)
    high = multiply_evenly(joined_digits(digits, start, middle, powers), powers[level])
    return add(high, joined_digits(digits, middle, end, powers))


def from_decimal(str digits):
    """For ASCII digits alone."""
    return joined_digits(digits, 0, len(digits), [])
