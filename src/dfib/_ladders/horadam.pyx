# cython: cdivision=True
"""Exact Horadam numbers, W(n) = p W(n-1) - q W(n-2), by doubling the Lucas sequence U.

With a = U(j) and b = U(j+1), a step is three squarings, since 2ab = (a + b)^2 - a^2 - b^2:

    U(2j) = 2ab - p a^2,    U(2j+1) = b^2 - q a^2.

The last is one product: W(2j+r) = V(j) W(j+r) - q^j W(r), where V(j) = 2b - p a.
"""

from gmpy2 cimport mpz
from libc.math cimport fabs, ldexp, log2, sqrt

from dfib._arithmetic.gmp cimport as_mpz, require_holdable, secure_for_gmp
from dfib._arithmetic.integers cimport GMP_PEAK, check_residue, multiply, verify
from dfib._arithmetic.kernel cimport Number, Workspace, handover_bits, has_kernel, kernel_bits
from dfib._arithmetic.rings cimport Ring
from dfib._ladders.modular cimport horadam_mod
from dfib._arithmetic.ntt_api cimport NTT_CHECK_PRIME

cdef Ring integers = Ring()


cdef double scaled(value, scale) except? 0:
    """value / 2^scale, roughly."""
    dropped = max(0, value.bit_length() - 62)
    return ldexp(<long>(value >> dropped), max(dropped - scale, -2000))


cdef double growth_of(p, q) except -1:
    """The bits gained with each index: log2 of the larger root of x^2 - p x + q, rounded up."""
    scale = max(p.bit_length(), (q.bit_length() + 1) // 2)
    cdef double half = fabs(scaled(p, scale)) / 2, product = scaled(q, 2 * scale)
    cdef double spread = half * half - product
    cdef double root = half + sqrt(spread) if spread > 0 else sqrt(product)
    cdef double growth = log2(root) + scale if root > 0 else 0
    # An integer polynomial has no root of modulus between 1 and sqrt(2).
    return growth + 1e-7 if growth > 0.25 else 0


cdef Number power_in(Workspace space, base, exponent):
    cdef Number x = space.load(1)
    for position in reversed(range(exponent.bit_length())):
        x = space.multiply(x, x)
        if exponent >> position & 1:
            x = space.combine([(base, x)])
    return x


cdef tuple pair_in(Workspace space, j, p, q, double growth):
    cdef Number a, b, aa, bb, ss
    step = 0
    while j >> step and (j >> step) * growth > handover_bits():
        step += 1
    start = integers.lucas_pair(as_mpz(j >> step), as_mpz(p), as_mpz(q))
    a, b = space.load(start[0]), space.load(start[1])
    for position in reversed(range(step)):
        ss = space.combine([(1, a), (1, b)])
        ss, aa, bb = space.multiply(ss, ss), space.multiply(a, a), space.multiply(b, b)
        a = b = None
        a, b = space.combine([(1, ss), (-1 - p, aa), (-1, bb)]), space.combine([(1, bb), (-q, aa)])
        ss = aa = bb = None
        if j >> position & 1:
            a, b = b, space.combine([(p, b), (-q, a)])
    return a, b


cdef mpz by_kernel(j, w0, w1, p, q, double growth, double bits):
    cdef Workspace space = Workspace(2, bits, 3.5 + 4 * min(1, 8 / (j + 1.0)), 12)
    space.reserve_scratch(space.size)
    a, b = pair_in(space, j, p, q, growth)
    a, b = space.combine([(2, b), (-p, a)]), space.combine([(w0, b), (w1 - multiply(p, w0), a)])
    cdef Number value = space.multiply(a, b)
    a = b = None
    if abs(q) == 1 or not w0:
        return space.to_mpz(space.add(value, w0 if q == -1 and j & 1 else -w0))
    return space.to_mpz(space.combine([(1, value), (-w0, power_in(space, q, j))]))


cdef mpz by_gmp(j, w0, w1, p, q):
    a, b = integers.lucas_pair(as_mpz(j), as_mpz(p), as_mpz(q))
    b = b - multiply(p, a)  # -q U(j-1)
    value = multiply(2 * b + multiply(p, a), multiply(w0, b) + multiply(w1, a))
    if not w0:
        return value
    return value - multiply(w0, as_mpz(q) ** (j if abs(q) > 1 else j and 2 - j % 2))


def horadam_exact(n, w0, w1, p, q):
    """W(n), for n >= 0."""
    has_kernel()
    if n <= 1 or not (w0 or w1):
        return as_mpz(w1 if n else w0)
    widest = max(w0.bit_length(), w1.bit_length())
    secure_for_gmp((widest + p.bit_length() + q.bit_length()) / 2)
    w2 = multiply(p, w1) - multiply(q, w0)
    cdef double growth = growth_of(p, q)
    arguments = n, w0, w1, p, q

    # The value may be far smaller than U(n). It is geometric if the seeds follow one root, and
    # if the roots' ratio is a root of unity, which needs |p|^2 <= 3|q|, W(n+12) = q^6 W(n).
    if w0 and n * int(growth + 1) > kernel_bits() + widest and multiply(w1, w1) == multiply(w0, w2):
        p, q = w1 // w0, 0
        growth = growth_of(p, q)
    elif n > 12 and q and multiply(p, p) in (0, q, 2 * q, 3 * q):
        if not horadam_exact(n % 12, w0, w1, p, q):
            return as_mpz(0)

    # |U(n)| <= n root^(n-1), and the factors of the last product are one step further on.
    size = (n * int(growth * 2**40 + 1) >> 40 if growth else 0) + 2 * n.bit_length() + widest
    require_holdable(size)
    cdef double bits = size + 2 * growth + 16
    if n & 1:
        w0, w1 = w1, w2
    if bits < kernel_bits():
        return by_gmp(n >> 1, w0, w1, p, q)
    if has_kernel() and growth:
        value = by_kernel(n >> 1, w0, w1, p, q, growth, bits)
    else:
        secure_for_gmp((GMP_PEAK + 4) * bits / 8)
        value = by_gmp(n >> 1, w0, w1, p, q)
    n, w0, w1, p, q = arguments
    verify(check_residue(value), horadam_mod(n, w0, w1, p, q, NTT_CHECK_PRIME))
    return value
