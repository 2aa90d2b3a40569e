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

It climbs on GMP's limbs until the kernel is faster, and goes on there in base 2^k or 10^k.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t

from dfib._algebra.gibonacci cimport fives_in, merged, reflected, seed_bits
from dfib._arithmetic.gmp cimport as_mpz, gmp, limb_count, require_memory, secure_for_gmp
from dfib._arithmetic.integers cimport GMP_PEAK, check_residue, least_residue, verify
from dfib._arithmetic.kernel cimport Number, Workspace, has_kernel, kernel_bits
from dfib._ladders.cost cimport (
    LEAN_PEAK,
    bits_at,
    cost,
    cost_of,
    handover_index,
    is_fused,
    squarings_for,
    steps_down_to,
    term_bits,
)
from dfib._ladders.low_memory cimport add_multiple, product_from_quarter, product_in_thirds
from dfib._ladders.gmp_doubling cimport evaluate_by_gmp, lucas_by_gmp, pair_by_gmp
from dfib._ladders.modular cimport evaluate_mod, expected_residue

from dfib._arithmetic.kernel import be_frugal

cdef enum:
    UNMERGED_TOTAL = 30000  # with indices that sum to less, merging costs more than it saves
    SHORT_MODULUS_LIMBS = 64  # up to here the modular ladder is quick whatever the value
    LEAN_INDEX = 10_000_000  # below this, little of the process's memory is the ladder's
    LEAN_SEED_BITS = 1024

# F(2j-1), F(2j) and F(2j+1), as multiples of F(j-1)^2, F(j)^2 and (-1)^j.
cdef int DOUBLED[3][3]
DOUBLED[:] = [[1, 1, 0], [-2, 3, 2], [-1, 4, 2]]


cdef struct seeds:
    int g0, g1


cdef seeds PREVIOUS = seeds(1, 0), FIBONACCI = seeds(0, 1), LUCAS = seeds(2, 1)


cdef inline int parity_sign(uint64_t k) noexcept:
    return -1 if k & 1 else 1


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


cdef Number term_in(Workspace space, uint64_t k, g0, g1, size_t size):
    """G(k), with room for `size` digits."""
    cdef Number g, f
    cdef uint64_t j = k // 2
    cdef bint fused = is_fused(g0, g1)
    if k & 1:
        g0, g1 = g1, g0 + g1
    g, f = space.allocate_factors(2, size)
    if fused:
        climb_numbers(space, g, f, j, LUCAS, seeds(g0, g1))
        space.multiply(g, f, g)
    else:
        climb_numbers(space, g, f, j, PREVIOUS, FIBONACCI)
        space.multiply(space.combine([(2, g), (1, f)]), space.combine([(g0, g), (g1, f)]), g)
    return space.add(g, g0 if j & 1 else -g0)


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


cdef mpz lean_term(uint64_t k, g0, g1):
    """G(k), in LEAN_PEAK times its size."""
    cdef uint64_t j = k // 2
    cdef list start
    if k & 1:
        g0, g1 = g1, g0 + g1
    if g0 == 2 and g1 == 1:
        start = [evaluate(0, ((j, 2, 1),), 1)]
        value = product_in_thirds(start)
    else:
        start = list(large_pair(j // 2))
        value = product_from_quarter(start, j, g0, g1)
    add_multiple(value, -parity_sign(j), as_mpz(g0))
    return value


cdef mpz lean_value(constant, terms, denominator, double bits):
    cdef double rest = term_bits(terms[-2][0], terms[-2][1], terms[-2][2]) if len(terms) > 1 else 0
    require_memory(max(LEAN_PEAK * bits, bits + LEAN_PEAK * rest) / 8)
    k, g0, g1 = terms[-1]
    cdef mpz value
    was_frugal = be_frugal(True)
    try:
        value = lean_term(k, g0, g1)
        add_multiple(value, 1, evaluate(constant, terms[:-1], 1))
    finally:
        be_frugal(was_frugal)
    for _ in range(fives_in(denominator)):
        gmp.mpz_divexact_ui(value.z, value.z, 5)
    return value


cdef bint can_be_lean(constant, terms) except -1:
    if not terms or terms[-1][0] < LEAN_INDEX:
        return False
    return max([constant.bit_length()] + [seed_bits(term) for term in terms]) < LEAN_SEED_BITS


cdef tuple fast_value(constant, terms, denominator, cost c):
    """With its check residue."""
    cdef Workspace space
    if has_kernel():
        space = Workspace(2, c.bits, c.held, c.transforms)
        value = space.to_mpz(numerator_in(space, constant, terms), fives_in(denominator))
        return value, space.limbs_residue(value)
    secure_for_gmp((GMP_PEAK + c.held) * c.bits / 8)
    value = evaluate_by_gmp(constant, terms, denominator)
    return value, check_residue(value)


cpdef mpz evaluate(constant, terms, denominator):
    """(constant + the sum of the terms) / denominator, for indices 0 <= k in rising order."""
    cdef cost c = cost_of(constant, terms, True)
    if c.bits < kernel_bits():
        return evaluate_by_gmp(constant, terms, denominator)
    value = None
    try:
        value, found = fast_value(constant, terms, denominator, c)
    except MemoryError:
        if not can_be_lean(constant, terms):
            raise
    if value is None:
        value = lean_value(constant, terms, denominator, c.bits)
        found = check_residue(value)
    verify(expected_residue(found * denominator, ()), expected_residue(constant, terms))
    return value


cdef bint is_shorter(constant, terms, modulus) except -1:
    """Whether the modulus is long, and the terms, which have indices k >= 0, are no longer."""
    if type(modulus) is not mpz or limb_count(modulus) <= SHORT_MODULUS_LIMBS:
        return False
    bits = modulus.bit_length()
    return all([k < 2 * bits for k, _, _ in terms]) and cost_of(constant, terms, False).bits < bits


cpdef mpz residue(tuple expression, modulus):
    """The value modulo `modulus`, at a cost that follows the shorter of the two."""
    if type(modulus) is mpz and limb_count(modulus) > SHORT_MODULUS_LIMBS:
        expression = merged(expression)
    constant, terms, denominator = expression
    if is_shorter(constant, terms, modulus):
        return least_residue(evaluate(constant, terms, denominator), modulus)
    return evaluate_mod(constant, terms, denominator, modulus)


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


cdef tuple large_pair(k):
    """F(k-1) and F(k)."""
    terms = ((k, 1, 0),), ((k, 0, 1),)
    cdef double bits = cost_of(0, terms[1], True).bits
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
