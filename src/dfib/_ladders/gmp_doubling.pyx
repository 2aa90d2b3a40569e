# cython: cdivision=True
"""Fast doubling on GMP's limbs, from a table: for small values, and the start of large ones.

The identities are those of `_core`.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc

from dfib._algebra.records cimport Gibonacci
from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    limb,
    limb_count,
    limbs_of,
    mpz_with_room,
    new_mpz,
    set_limb_count,
)
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.kernel cimport checkpoint, count_cold_call, kernel_bits, warm_fibonacci_bits
from dfib._ladders.cost cimport bits_at, steps_down_to

cdef enum:
    STACK_LIMBS = 1024  # half the size of the largest result below kernel_bits(), and more
    LONG_LIMBS = 1 << 12  # from here a step on GMP releases the GIL


cdef void fill_table(limb (*table)[TABLE_LIMBS], limb first, limb second) noexcept:
    table[0][0], table[1][0] = first, second
    for k in range(2, TABLE_END):
        gmp.mpn_add_n(table[k], table[k - 1], table[k - 2], TABLE_LIMBS)


fill_table(fibonacci_table, 0, 1)
fill_table(lucas_table, 2, 1)


cdef inline size_t limbs_at(uint64_t k) noexcept:
    return (k * 711 >> 16) + 5 if k >= TABLE_END else TABLE_LIMBS  # 711 / 1024 > log2(phi)


cdef size_t double_limbs(limb *g, limb *f, limb *gg, limb *ff, size_t size, bint odd,
                         bint bit) noexcept nogil:
    """From g = F(j-1) and f = F(j) to the same at 2j + bit. Returns their new size."""
    gmp.mpn_sqr(gg, g, size)
    gmp.mpn_sqr(ff, f, size)
    size *= 2
    g[size] = gmp.mpn_add_n(g, gg, ff, size)
    f[size] = gmp.mpn_lshift(f, ff, size, 2)
    # A square, and four times one, both have bit 1 clear: adding 2 cannot carry.
    (gg if odd else f)[0] |= 2
    f[size] -= gmp.mpn_sub_n(f, f, gg, size)
    gmp.mpn_sub_n(g if bit else f, f, g, size + 1)
    while f[size] == 0:
        size -= 1
    return size + 1


cdef size_t climb_limbs(limb *g, limb *f, uint64_t k) except 0:
    """F(k-1) and F(k) for k >= 1, each in limbs_at(k) limbs. Returns their common size."""
    cdef limb on_stack[2 * STACK_LIMBS]
    cdef size_t room = limbs_at(k)
    cdef mpz on_heap = mpz_with_room(2 * room, malloc) if room > STACK_LIMBS else None
    if 2 * bits_at(k) >= warm_fibonacci_bits():
        count_cold_call()
    cdef limb *squares = &on_stack[0] if on_heap is None else limbs_of(on_heap)

    cdef int step = steps_down_to(k, TABLE_END)
    cdef uint64_t j = k >> step
    from_table(g, fibonacci_table[j - 1])
    cdef size_t size = from_table(f, fibonacci_table[j])
    while step > 0:
        step -= 1
        if size < LONG_LIMBS:
            size = double_limbs(g, f, squares, squares + room, size, j & 1, k >> step & 1)
        else:
            with nogil:
                size = double_limbs(g, f, squares, squares + room, size, j & 1, k >> step & 1)
            checkpoint(0.6 * size / room)
        j = k >> step
    return size


cdef tuple pair_by_gmp(uint64_t k):
    """F(k-1) and F(k)."""
    if k == 0:
        return as_mpz(1), new_mpz()
    cdef mpz g = mpz_with_room(limbs_at(k), malloc), f = mpz_with_room(limbs_at(k), malloc)
    cdef size_t size = climb_limbs(limbs_of(g), limbs_of(f), k)
    set_limb_count(g, size, False)
    set_limb_count(f, size, False)
    return g, f


cdef size_t last_product(limb *out, uint64_t n, bint lucas) except 0:
    """F(n), or L(n) for an odd n, from TABLE_END up to kernel_bits(). Returns its limbs."""
    cdef limb g[STACK_LIMBS]
    cdef limb f[STACK_LIMBS]
    cdef limb at_half[STACK_LIMBS]  # L(j)
    cdef size_t size = climb_limbs(g, f, n // 2)
    f[size] = g[size] = 0
    size += f[size - 1] >> 62 != 0  # L(j+1) < 4 F(j)
    gmp.mpn_add_n(at_half, g, f, size)
    if lucas:  # L(j+1) = F(j+1) + 2 F(j)
        gmp.mpn_lshift(f, f, size, 1)
    if n & 1:
        gmp.mpn_add_n(f, f, &at_half[0] if lucas else &g[0], size)
    gmp.mpn_add_n(at_half, at_half, g, size)
    gmp.mpn_mul_n(out, at_half, f, size)
    if n & 1:
        (gmp.mpn_add_1 if n & 2 else gmp.mpn_sub_1)(out, out, 2 * size, 1)
    return 2 * size


cdef mpz doubled_fibonacci(uint64_t n):
    cdef mpz x = mpz_with_room(limbs_at(n), malloc)
    set_limb_count(x, last_product(limbs_of(x), n, False), False)
    return x


cdef size_t lucas_limbs(limb *out, limb *spare, uint64_t n) except 0:
    """L(n), below kernel_bits(), in limbs_at(n) limbs. Returns its size."""
    cdef size_t size
    if n < TABLE_END:
        return from_table(out, lucas_table[n])
    if n & 1:
        size = last_product(out, n, True)
    else:
        size = 2 * lucas_limbs(spare, out, n // 2)
        gmp.mpn_sqr(out, spare, size // 2)
        (gmp.mpn_add_1 if n & 2 else gmp.mpn_sub_1)(out, out, size, 2)
    while out[size - 1] == 0:
        size -= 1
    return size


cdef mpz doubled_lucas(uint64_t n):
    cdef limb spare[STACK_LIMBS]
    cdef mpz x = mpz_with_room(limbs_at(n), malloc)
    set_limb_count(x, lucas_limbs(limbs_of(x), spare, n), False)
    return x


cdef mpz gibonacci_by_gmp(uint64_t k, mpz g0, mpz g1):
    cdef mpz g, f, x = new_mpz()
    cdef uint64_t j = k // 2
    if k < TABLE_END:
        g, f = pair_by_gmp(k)
    else:
        g, f = pair_by_gmp(j)
        if k & 1:
            g0, g1 = g1, g0 + g1
    gmp.mpz_mul(x.z, g0.z, g.z)
    gmp.mpz_addmul(x.z, g1.z, f.z)
    if k < TABLE_END:
        return x
    gmp.mpz_mul_2exp(g.z, g.z, 1)
    gmp.mpz_add(g.z, g.z, f.z)
    f = None
    x = multiply(x, g)
    (gmp.mpz_add if j & 1 else gmp.mpz_sub)(x.z, x.z, g0.z)
    return x


cdef mpz TWO = as_mpz(2), ONE = as_mpz(1)


cdef mpz lucas_by_gmp(uint64_t n):
    if bits_at(n) < kernel_bits():
        return small_lucas(n)
    if n & 1:
        return gibonacci_by_gmp(n, TWO, ONE)
    cdef mpz x = lucas_by_gmp(n // 2)
    if limb_count(x) >= LONG_LIMBS:
        checkpoint()
    x = multiply(x, x)
    (gmp.mpz_add if n & 2 else gmp.mpz_sub)(x.z, x.z, TWO.z)
    return x


cdef mpz evaluate_by_gmp(constant, gibonaccis, denominator):
    cdef mpz total = None, part, factor
    cdef Gibonacci g
    for g in gibonaccis:
        if g.g0 == 0 and g.g1 == 1 and bits_at(g.index) < kernel_bits():
            part = small_fibonacci(g.index)
        elif g.g0 == 2 * g.g1:
            part = lucas_by_gmp(g.index)
            if g.g1 != 1:
                factor = as_mpz(g.g1)
                gmp.mpz_mul(part.z, part.z, factor.z)
        else:
            part = gibonacci_by_gmp(g.index, as_mpz(g.g0), as_mpz(g.g1))
        if total is not None:
            gmp.mpz_add(part.z, part.z, total.z)
        total = part
    if total is None:
        total = new_mpz()
    if constant != 0:
        part = as_mpz(constant)
        gmp.mpz_add(total.z, total.z, part.z)
    if denominator != 1:
        factor = as_mpz(denominator)
        gmp.mpz_divexact(total.z, total.z, factor.z)
    return total
