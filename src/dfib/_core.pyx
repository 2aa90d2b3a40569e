# cython: cdivision=True
"""Fast doubling, and the exact value of an expression that has gibonaccis alone.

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

from dfib._algebra.gibonacci cimport fives_in, separated_by_size, reflected, seed_bits
from dfib._algebra.records cimport Expression, Gibonacci
from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    limb_count,
    natural_word,
    require_memory,
    secure_for_gmp,
)
from dfib._arithmetic.integers cimport GMP_PEAK, check_residue, divide, least_residue
from dfib._arithmetic.kernel cimport (
    ANY_DIGITS,
    EVEN_DIGITS,
    EVEN_FACTORS,
    EVEN_SQUARES,
    Expectation,
    Number,
    Workspace,
    fibonacci_bits,
    has_kernel,
    verify,
)
from dfib._ladders.cost cimport (
    LEAN_PEAK,
    bits_at,
    cost,
    cost_of,
    gibonacci_bits,
    handover_index,
    is_fused,
    squarings_for,
    steps_down_to,
)
from dfib._ladders.gmp_doubling cimport evaluate_by_gmp, lucas_by_gmp, pair_by_gmp
from dfib._ladders.low_memory cimport add_multiple, product_from_quarter, product_in_thirds
from dfib._ladders.modular cimport evaluate_mod, expected_residue

from dfib._arithmetic.kernel import Doubt, be_frugal

cdef enum:
    UNMERGED_BITS = 22000  # with fewer in all the gibonaccis, merging costs more than it saves
    SHORT_MODULUS_LIMBS = 64  # up to here the modular ladder is quick whatever the value
    DECIMAL_HANDOVER = 3000
    LEAN_INDEX = 10_000_000  # below this, little of the process's memory is the ladder's
    LEAN_SEED_BITS = 1024
    EVEN_SEED_BITS = 128

# F(2j-1), F(2j) and F(2j+1), as multiples of F(j-1)^2, F(j)^2 and (-1)^j.
cdef int DOUBLED[3][3]
DOUBLED[:] = [[1, 1, 0], [-2, 3, 2], [-1, 4, 2]]


cdef struct seeds:
    int g0, g1


cdef seeds PREVIOUS = seeds(1, 0), FIBONACCI = seeds(0, 1), LUCAS = seeds(2, 1)


cdef inline int parity_sign(uint64_t k) noexcept:
    return -1 if k & 1 else 1


cdef uint64_t handover_in(Workspace space) except 0:
    """The index below which GMP climbs. It is slow to convert what it finds to decimal."""
    return handover_index() if space.radix.symbol == 2 else DECIMAL_HANDOVER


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
    cdef int step = max(1, steps_down_to(k, handover_in(space)))
    start = pair_by_gmp(k >> step)
    space.load(start[0], g)
    space.load(start[1], f)
    while step > 1:
        step -= 1
        double_numbers(space, g, f, k >> step, PREVIOUS, FIBONACCI)
    return double_numbers(space, g, f, k, first, second)


cdef Number gibonacci_in(Workspace space, uint64_t k, g0, g1, size_t size):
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
    cdef int step = squarings_for(n, handover_in(space))
    cdef size_t size = space.digits_for(bits_at(n))
    cdef Number x
    if n >> step < handover_in(space):
        x = space.load(lucas_by_gmp(n >> step), space.allocate(size))
    else:
        x = gibonacci_in(space, n >> step, 2, 1, size)
    while step > 0:
        space.multiply(x, x, x)
        space.add_word(x, -2 * parity_sign(n >> step))
        step -= 1
    return x


cdef Number numerator_in(Workspace space, Expression x):
    """For gibonaccis in order of index."""
    cdef Gibonacci each
    cdef list products = []
    cdef size_t size
    for each in reversed(x.gibonaccis):  # the largest first, while nothing else is held
        k, g0, g1 = each.index, each.g0, each.g1
        size = space.digits_for(gibonacci_bits(each))
        if 3 * size < 2 * space.size:
            space.release_scratch()
        space.reserve_scratch(size)
        if k < handover_in(space):
            g, f = pair_by_gmp(k)
            products.append((1, space.combine([(g0, space.load(g)), (g1, space.load(f))])))
        elif g0 == 2 * g1:
            products.append((g1, lucas_in(space, k)))
        else:
            products.append((1, gibonacci_in(space, k, g0, g1, size)))
    space.release_scratch()
    if len(products) == 1 and products[0][0] == 1:
        return space.add(products[0][1], x.constant)
    return space.combine(products, x.constant)


cdef Expectation expectation_for(Expression x) except *:
    """Only contrived seeds give uneven digits, and only long ones give uneven factors."""
    if x.constant.bit_length() > EVEN_SEED_BITS:
        return EVEN_DIGITS
    cdef Expectation expectation = EVEN_FACTORS
    cdef Gibonacci g
    for g in x.gibonaccis:
        if seed_bits(g) > EVEN_SEED_BITS:
            return EVEN_DIGITS
        if g.g0 == 2 * g.g1 and not g.index & 1:
            expectation = EVEN_SQUARES
    return expectation


cdef mpz lean_gibonacci(uint64_t k, g0, g1):
    """G(k), in LEAN_PEAK times its size."""
    cdef uint64_t j = k // 2
    cdef list start
    if k & 1:
        g0, g1 = g1, g0 + g1
    if g0 == 2 and g1 == 1:
        start = [evaluate(Expression(0, (Gibonacci(j, 2, 1),)))]
        value = product_in_thirds(start)
    else:
        start = list(large_pair(j // 2))
        value = product_from_quarter(start, j, g0, g1)
    add_multiple(value, -parity_sign(j), as_mpz(g0))
    return value


cdef mpz lean_value(Expression x, double bits):
    cdef Gibonacci last = x.gibonaccis[-1]
    cdef double rest = gibonacci_bits(x.gibonaccis[-2]) if len(x.gibonaccis) > 1 else 0
    require_memory(max(LEAN_PEAK * bits, bits + LEAN_PEAK * rest) / 8)
    cdef mpz value
    was_frugal = be_frugal(True)
    try:
        value = lean_gibonacci(last.index, last.g0, last.g1)
        add_multiple(value, 1, evaluate(Expression(x.constant, x.gibonaccis[:-1])))
    finally:
        be_frugal(was_frugal)
    for _ in range(fives_in(x.denominator)):
        gmp.mpz_divexact_ui(value.z, value.z, 5)
    return value


cdef bint can_be_lean(Expression x) except -1:
    if not x.gibonaccis or x.gibonaccis[-1].index < LEAN_INDEX:
        return False
    return max([x.constant.bit_length()] + [seed_bits(g) for g in x.gibonaccis]) < LEAN_SEED_BITS


cdef mpz checked(mpz value, Expression x):
    verify(numerator_residue(check_residue(value), x), expected_residue(x))
    return value


cdef uint64_t numerator_residue(uint64_t found, Expression x) except? 0:
    """From the residue of the value."""
    return found if x.denominator == 1 else expected_residue(Expression(found * x.denominator))


cdef mpz value_in(Workspace space, Expression x):
    cdef mpz value = space.to_mpz(numerator_in(space, x), fives_in(x.denominator))
    space.confirm(numerator_residue(space.limbs_residue(value), x), expected_residue(x))
    return value


cdef mpz fast_value(Expression x, cost c):
    if not has_kernel():
        secure_for_gmp((GMP_PEAK + c.held) * c.bits / 8)
        return checked(evaluate_by_gmp(x.constant, x.gibonaccis, x.denominator), x)
    try:
        return value_in(Workspace(2, c.bits, c.held, c.transforms, 2, 1, expectation_for(x)), x)
    except Doubt:
        pass  # the handler would hold the first workspace
    return value_in(Workspace(2, c.bits, c.held, c.transforms), x)


cpdef mpz evaluate(Expression x):
    """For indices that rise from 0."""
    cdef cost c = cost_of(x, True)
    if c.bits < fibonacci_bits():
        return evaluate_by_gmp(x.constant, x.gibonaccis, x.denominator)
    if fives_in(x.denominator) < 0:
        return divide(evaluate(Expression(x.constant, x.gibonaccis)), x.denominator)[0]
    try:
        return fast_value(x, c)
    except MemoryError:
        if not can_be_lean(x):
            raise
    return checked(lean_value(x, c.bits), x)


cdef bint is_shorter(Expression x, modulus) except -1:
    """Whether the modulus is long, and the gibonaccis, whose indices are k >= 0, are no longer."""
    if type(modulus) is not mpz or limb_count(modulus) <= SHORT_MODULUS_LIMBS:
        return False
    bits = modulus.bit_length()
    return all([g.index < 2 * bits for g in x.gibonaccis]) and cost_of(x, False).bits < bits


cpdef mpz residue(Expression x, modulus):
    """The value modulo `modulus`, at a cost that follows the shorter of the two."""
    if type(modulus) is mpz and limb_count(modulus) > SHORT_MODULUS_LIMBS:
        x = separated_by_size(x)
    if is_shorter(x, modulus):
        return least_residue(evaluate(x), modulus)
    return evaluate_mod(x, modulus)


cdef mpz value_if_short(Expression x, double bits):
    """If all its parts together have under that many bits, it is quickest not to merge them."""
    cdef Gibonacci g
    cdef list gibonaccis = []
    if type(x.constant) is not int:
        return None
    for g in x.gibonaccis:
        g = reflected(g)
        if natural_word(g.index) < 0 or not type(g.g0) is type(g.g1) is int:
            return None
        bits -= bits_at(g.index) + 128
        if bits < 0:
            return None
        gibonaccis.append(g)
    has_kernel()
    return evaluate_by_gmp(x.constant, gibonaccis, x.denominator)


def evaluate_at_any_indices(Expression x):
    """Returns the value of gibonaccis that may be in any order, at negative indices, or cancel."""
    cdef mpz value = value_if_short(x, UNMERGED_BITS)
    return evaluate(separated_by_size(x)) if value is None else value


cdef tuple pair_in(k, double bits, Expectation expectation):
    """The last step makes both at full size: twice the numbers, and twice the scratch."""
    cdef Workspace space = Workspace(2, bits, 4, 8, 2, 1, expectation)
    cdef Number g = space.allocate(space.size), f = space.allocate(space.size)
    space.reserve_scratch(space.size)
    climb_numbers(space, g, f, k, PREVIOUS, FIBONACCI)
    pair = space.to_mpz(g), space.to_mpz(f)
    for value, expression in zip(pair, pair_of_expressions(k)):
        space.confirm(space.limbs_residue(value), expected_residue(expression))
    return pair


cdef tuple pair_of_expressions(k):
    return Expression(0, (Gibonacci(k, 1, 0),)), Expression(0, (Gibonacci(k, 0, 1),))


cdef tuple large_pair(k):
    """F(k-1) and F(k)."""
    before, at = pair_of_expressions(k)
    cdef double bits = cost_of(at, True).bits
    if not has_kernel():
        secure_for_gmp((GMP_PEAK + 2) * bits / 8)
        g, f = pair_by_gmp(k)
        return checked(g, before), checked(f, at)
    try:
        return pair_in(k, bits, EVEN_SQUARES)
    except Doubt:
        pass
    return pair_in(k, bits, ANY_DIGITS)
