# cython: cdivision=True
"""Fast doubling, and the exact value of a closed form.

A term (k, g0, g1) stands for G(k), where G has the Fibonacci recurrence, G(0) = g0 and G(1) = g1.
The ladder holds F(j-1) and F(j) and doubles j with two squarings:

    F(2j-1) = F(j-1)^2 + F(j)^2
    F(2j+1) = 4 F(j)^2 - F(j-1)^2 + 2 (-1)^j
    F(2j)   = F(2j+1) - F(2j-1)

It stops halfway, since for r = 0 or 1 the last step is one product, or one square:

    G(2j+r) = L(j) G(j+r) - (-1)^j G(r)
    L(2j)   = L(j)^2 - 2 (-1)^j

It starts from a table, climbs on GMP's limbs, and hands over to the kernel when that is faster.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc

from dfib._gmp cimport (
    as_mpz,
    at_least,
    gmp,
    integer,
    limb,
    limb_count,
    limbs_of,
    mpz_of_word,
    mpz_with_room,
    natural_word,
    new_mpz,
    require_holdable,
    secure_for_gmp,
    set_limb_count,
)
from dfib._kernel cimport (
    GMP_PEAK,
    Number,
    Workspace,
    check_residue,
    checkpoint,
    handover_bits,
    has_kernel,
    kernel_bits,
    multiply,
    verify,
)
from dfib._modular cimport evaluate_mod, expected_residue, fibonacci_pair_mod, word_fibonacci
from dfib._word cimport leading_zeros, trailing_zeros

cdef enum:
    TABLE_END = 185  # L(184) is the last Lucas number that fits in two limbs
    STACK_LIMBS = 1024  # half the size of the largest result below kernel_bits(), and more
    LONG_LIMBS = 1 << 12  # from here a step on GMP releases the GIL
    UNMERGED_TOTAL = 30000  # with indices that sum to less, merging costs more than it saves
    FUSED_SEED = 16  # seeds up to this keep a step's weights within NTT_MAX_WEIGHT

cdef double LOG2_PHI = 0.6942419136306174  # rounded up

cdef limb fibonacci_table[TABLE_END][2]
cdef limb lucas_table[TABLE_END][2]


cdef void fill_table(limb (*table)[2], limb first, limb second) noexcept:
    table[0][0], table[1][0] = first, second
    for k in range(2, TABLE_END):
        gmp.mpn_add_n(table[k], table[k - 1], table[k - 2], 2)


fill_table(fibonacci_table, 0, 1)
fill_table(lucas_table, 2, 1)


cdef inline double bits_at(uint64_t k) noexcept:
    """Enough for L(k) and F(k+2)."""
    return k * LOG2_PHI + 3


cdef inline size_t limbs_at(uint64_t k) noexcept:
    return <size_t>bits_at(k) // 64 + 4


cdef inline int parity_sign(uint64_t k) noexcept:
    return -1 if k & 1 else 1


cdef inline int steps_down_to(uint64_t k, uint64_t end) noexcept:
    """The halvings that bring k below `end`."""
    cdef int steps = max(0, leading_zeros(end) - leading_zeros(k | 1))
    return steps + (k >> steps >= end)


# ---- On GMP ----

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
    cdef limb *squares = &on_stack[0] if on_heap is None else limbs_of(on_heap)

    cdef int step = steps_down_to(k, TABLE_END)
    cdef uint64_t j = k >> step
    g[0], g[1] = fibonacci_table[j - 1][0], fibonacci_table[j - 1][1]
    f[0], f[1] = fibonacci_table[j][0], fibonacci_table[j][1]
    cdef size_t size = 2 if f[1] else 1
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


cdef mpz small_fibonacci(uint64_t n):
    cdef mpz x = mpz_with_room(2 if n < TABLE_END else limbs_at(n), malloc)
    if n < TABLE_END:
        limbs_of(x)[0], limbs_of(x)[1] = fibonacci_table[n][0], fibonacci_table[n][1]
    set_limb_count(x, 2 if n < TABLE_END else last_product(limbs_of(x), n, False), False)
    return x


cdef size_t lucas_limbs(limb *out, limb *spare, uint64_t n) except 0:
    """L(n), below kernel_bits(), in limbs_at(n) limbs. Returns its size."""
    cdef size_t size = 2
    if n < TABLE_END:
        out[0], out[1] = lucas_table[n][0], lucas_table[n][1]
    elif n & 1:
        size = last_product(out, n, True)
    else:
        size = 2 * lucas_limbs(spare, out, n // 2)
        gmp.mpn_sqr(out, spare, size // 2)
        (gmp.mpn_add_1 if n & 2 else gmp.mpn_sub_1)(out, out, size, 2)
    while out[size - 1] == 0:
        size -= 1
    return size


cdef mpz small_lucas(uint64_t n):
    cdef limb spare[STACK_LIMBS]
    cdef mpz x = mpz_with_room(2 if n < TABLE_END else limbs_at(n), malloc)
    set_limb_count(x, lucas_limbs(limbs_of(x), spare, n), False)
    return x


cdef mpz term_by_gmp(uint64_t k, mpz g0, mpz g1):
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
        return term_by_gmp(n, TWO, ONE)
    cdef mpz x = lucas_by_gmp(n // 2)
    if limb_count(x) >= LONG_LIMBS:
        checkpoint()
    x = multiply(x, x)
    (gmp.mpz_add if n & 2 else gmp.mpz_sub)(x.z, x.z, TWO.z)
    return x


cdef mpz evaluate_by_gmp(constant, terms, int denominator):
    cdef mpz total = new_mpz(), part = as_mpz(constant), factor
    gmp.mpz_add(total.z, total.z, part.z)
    for k, g0, g1 in terms:
        if g0 == 2 * g1:
            part, factor = lucas_by_gmp(k), as_mpz(g1)
        else:
            part, factor = term_by_gmp(k, as_mpz(g0), as_mpz(g1)), ONE
        gmp.mpz_addmul(total.z, part.z, factor.z)
    if denominator != 1:
        gmp.mpz_divexact_ui(total.z, total.z, denominator)
    return total


# ---- On the kernel, in base 2^k or 10^k ----

# F(2j-1), F(2j) and F(2j+1), as multiples of F(j-1)^2, F(j)^2 and (-1)^j.
cdef int DOUBLED[3][3]
DOUBLED[:] = [[1, 1, 0], [-2, 3, 2], [-1, 4, 2]]


cdef struct seeds:
    int g0, g1


cdef seeds PREVIOUS = seeds(1, 0), FIBONACCI = seeds(0, 1), LUCAS = seeds(2, 1)


cdef inline uint64_t handover_index() except 0:
    return <uint64_t>(handover_bits() / LOG2_PHI)


cdef int double_numbers(Workspace space, Number g, Number f, uint64_t k, seeds first,
                        seeds second) except -1:
    """From g = F(j-1) and f = F(j), with j = k // 2, to any two small-seeded sequences at k."""
    cdef int mix[2][3]
    cdef int weights[2][2]
    for i in range(3):
        mix[0][i] = first.g0 * DOUBLED[k & 1][i] + first.g1 * DOUBLED[(k & 1) + 1][i]
        mix[1][i] = second.g0 * DOUBLED[k & 1][i] + second.g1 * DOUBLED[(k & 1) + 1][i]
    for i in range(2):
        weights[i][0], weights[i][1] = mix[i][0], mix[i][1]
    space.mix_squares(g, f, weights)
    space.add_word(g, mix[0][2] * parity_sign(k // 2))
    space.add_word(f, mix[1][2] * parity_sign(k // 2))
    return 0


cdef int climb_numbers(Workspace space, Number g, Number f, uint64_t k, seeds first,
                       seeds second) except -1:
    """Sets g and f to the sequences `first` and `second` at k."""
    cdef int step = max(1, steps_down_to(k, handover_index()))
    start = pair_by_gmp(k >> step)
    space.load(start[0], g)
    space.load(start[1], f)
    while step > 1:
        step -= 1
        double_numbers(space, g, f, k >> step, PREVIOUS, FIBONACCI)
    return double_numbers(space, g, f, k, first, second)


cdef inline bint is_fused(g0, g1) except -1:
    return -FUSED_SEED <= g0 <= FUSED_SEED and -FUSED_SEED <= g1 <= FUSED_SEED


cdef Number term_in(Workspace space, uint64_t k, g0, g1, size_t size):
    """G(k), with room for `size` digits."""
    cdef Number g, f
    cdef uint64_t j = k // 2
    cdef bint fused = is_fused(g0, g1)
    if k & 1:
        g0, g1 = g1, g0 + g1
    g, f = space.allocate_pair(size)
    if fused:
        climb_numbers(space, g, f, j, LUCAS, seeds(g0, g1))
        space.multiply(g, f, g)
    else:
        climb_numbers(space, g, f, j, PREVIOUS, FIBONACCI)
        space.multiply(space.combine([(2, g), (1, f)]), space.combine([(g0, g), (g1, f)]), g)
    return space.add(g, g0 if j & 1 else -g0)


cdef inline int squarings_for(uint64_t n) except -1:
    """The trailing zero bits of a Lucas index that are left to the kernel."""
    return min(trailing_zeros(n | 1ULL << 63), steps_down_to(n, handover_index()))


cdef Number lucas_in(Workspace space, uint64_t n):
    cdef int step = squarings_for(n)
    cdef size_t size = space.digits_for(bits_at(n))
    cdef Number x
    if n >> step < handover_index():
        x = space.load(lucas_by_gmp(n >> step), space.allocate(size))
    else:
        x = term_in(space, n >> step, 2, 1, size)
    while step > 0:
        space.multiply(x, x, x)
        space.add_word(x, -2 * parity_sign(n >> step))
        step -= 1
    return x


cdef inline double term_bits(uint64_t k, g0, g1) except -1:
    return bits_at(k) + <double>max(g0.bit_length(), g1.bit_length()) + 4


cdef Number numerator_in(Workspace space, constant, terms):
    """constant + the sum of the terms, which come in order of index."""
    cdef list products = []
    cdef size_t size
    for k, g0, g1 in reversed(terms):  # the largest first, while nothing else is held
        size = space.digits_for(term_bits(k, g0, g1))
        if 3 * size < 2 * space.size:
            space.release_scratch()
        space.reserve_scratch(size)
        if k < handover_index():
            g, f = pair_by_gmp(k)
            products.append((1, space.combine([(g0, space.load(g)), (g1, space.load(f))])))
        elif g0 == 2 * g1:
            products.append((g1, lucas_in(space, k)))
        else:
            products.append((1, term_in(space, k, g0, g1, size)))
    space.release_scratch()
    if len(products) == 1 and products[0][0] == 1:
        return space.add(products[0][1], constant)
    return space.combine(products, constant)


# ---- Choosing between them ----

cdef cost cost_of(constant, terms) except *:
    """The size, memory and time of an evaluation. Raises OverflowError past what an mpz holds."""
    cdef double bits, seed_bits, largest = constant.bit_length(), held = 0, work = 0
    cdef double working = 2 * largest
    for k, g0, g1 in terms:
        if k.bit_length() > 48:
            require_holdable(k * 711 >> 10)
        bits = term_bits(k, g0, g1)
        seed_bits = bits - bits_at(k)
        largest = max(largest, bits)
        held += bits
        # Larger seeds need the two last factors apart from the pair, and huge ones more again.
        working = max(working, 0 if is_fused(g0, g1) or g0 == 2 * g1 else bits + 5 * seed_bits)
        work += bits * (4 + 3 * 0.5 ** squarings_for(k) if g0 == 2 * g1 else 7)
    if largest > 1 << 32:
        require_holdable(int(largest))
    largest += 8
    return cost(largest, (held + working) / largest, work / largest)


cpdef mpz evaluate(constant, terms, int denominator):
    """(constant + the sum of the terms) / denominator, for indices 0 <= k in rising order."""
    cdef bint vectorised = has_kernel()
    cdef cost c = cost_of(constant, terms)
    cdef Workspace space
    cdef mpz value
    if c.bits < kernel_bits():
        return evaluate_by_gmp(constant, terms, denominator)
    if vectorised:
        space = Workspace(2, c.bits, c.held, c.transforms)
        value = space.to_mpz(numerator_in(space, constant, terms), denominator == 5)
    else:
        secure_for_gmp((GMP_PEAK + c.held) * c.bits / 8)
        value = evaluate_by_gmp(constant, terms, denominator)
    verify(expected_residue(<object>check_residue(value) * denominator, ()),
           expected_residue(constant, terms))
    return value


cpdef tuple reflected(tuple term):
    """The same term at an index k >= 0: G(-k) = (-1)^k G'(k), where G' starts g0, g0 - g1."""
    k, g0, g1 = term
    if k >= 0:
        return term
    return (-k, -g0, g1 - g0) if k & 1 else (-k, g0, g0 - g1)


def evaluate_if_small(tuple expression):
    """The value of an expression as it stands, if its indices and seeds are small; or None."""
    constant, terms, denominator = expression
    if type(constant) is not int:
        return None
    total = 0
    for k, g0, g1 in terms:
        if not type(k) is type(g0) is type(g1) is int:
            return None
        total += abs(k)
    if total >= UNMERGED_TOTAL:
        return None
    has_kernel()
    return evaluate_by_gmp(constant, [reflected(term) for term in terms], denominator)


cdef inline bint is_small(n) except -1:
    """Whether n >= 0, and GMP finds F(n) sooner than the kernel."""
    cdef long k = natural_word(n)
    return k >= 0 and bits_at(k) < kernel_bits()


cdef mpz one_term(n, int g0, int g1, mod):
    if mod is not None:
        return evaluate_mod(0, ((n, g0, g1),), 1, at_least(mod, "mod", 1))
    return evaluate(0, (reflected((n, g0, g1)),), 1)


def fib(n, *, mod=None):
    """The Fibonacci number F(n), for any integer n.

    F(0) = 0, F(1) = 1, F(n) = F(n-1) + F(n-2).

    >>> fib(100), fib(-8)
    (mpz(354224848179261915075), mpz(-21))
    >>> fib(10**18, mod=10**9 + 7)
    mpz(209783453)
    """
    n = integer(n, "n")
    if mod is None and is_small(n):
        return small_fibonacci(natural_word(n))
    if natural_word(n) >= 0 and natural_word(mod) >= 1:
        return mpz_of_word(word_fibonacci(natural_word(n), natural_word(mod)))
    return one_term(n, 0, 1, mod)


def lucas(n, *, mod=None):
    """The Lucas number L(n), for any integer n.

    L(0) = 2, L(1) = 1, L(n) = L(n-1) + L(n-2).

    >>> lucas(10), lucas(-5)
    (mpz(123), mpz(-11))
    """
    n = integer(n, "n")
    if mod is None and is_small(n):
        return small_lucas(natural_word(n))
    return one_term(n, 2, 1, mod)


cdef tuple large_pair(k):
    """F(k-1) and F(k)."""
    terms = ((k, 1, 0),), ((k, 0, 1),)
    cdef double bits = cost_of(0, terms[1]).bits
    cdef Workspace space
    cdef Number g, f
    if has_kernel():
        # The last step makes both at full size: twice the numbers, and twice the scratch.
        space = Workspace(2, bits, 4, 8)
        g, f = space.allocate(space.size), space.allocate(space.size)
        space.reserve_scratch(space.size)
        climb_numbers(space, g, f, k, PREVIOUS, FIBONACCI)
        pair = space.to_mpz(g), space.to_mpz(f)
    else:
        secure_for_gmp((GMP_PEAK + 2) * bits / 8)
        pair = pair_by_gmp(k)
    for value, term in zip(pair, terms):
        verify(check_residue(value), expected_residue(0, term))
    return pair


def fib_pair(n, *, mod=None):
    """The pair F(n), F(n+1), for any integer n, for little more than the cost of one.

    >>> fib_pair(10)
    (mpz(55), mpz(89))
    """
    cdef mpz g, f
    n = integer(n, "n")
    if mod is not None:
        return fibonacci_pair_mod(n, at_least(mod, "mod", 1))
    k = n + 1 if n >= 0 else -n
    g, f = pair_by_gmp(k) if is_small(k) else large_pair(k)
    if n >= 0:
        return g, f
    cdef mpz negative = g if n & 1 else f  # F(-k) = -(-1)^k F(k)
    set_limb_count(negative, limb_count(negative), True)
    return f, g
