"""The size, memory and time of a sum of gibonaccis, and where GMP hands over to the kernel."""

from libc.stdint cimport uint64_t

from dfib._algebra.records cimport Expression, Gibonacci
from dfib._arithmetic.gmp cimport require_holdable
from dfib._arithmetic.kernel cimport warm_fibonacci_bits
from dfib._arithmetic.word cimport leading_zeros, trailing_zeros

cdef extern from *:
    const double LOG2_PHI "0.6942419136306174"  # rounded up
    const double LEAN_PEAK "3.35"  # the memory of `low_memory`, as a multiple of the result

cdef enum:
    FUSED_SEED = 16  # seeds up to this keep a step's weights within BIG_MAX_WEIGHT


cdef struct cost:
    double bits  # bounds every product
    double held  # numbers of that size held at the peak
    double transforms


cdef inline double bits_at(uint64_t k) noexcept:
    """Enough for L(k) and F(k+2)."""
    return k * LOG2_PHI + 3


cdef inline int steps_down_to(uint64_t k, uint64_t end) noexcept:
    """The halvings that bring k below `end`."""
    cdef int steps = max(0, leading_zeros(end) - leading_zeros(k | 1))
    return steps + (k >> steps >= end)


cdef inline uint64_t handover_index() except 0:
    return <uint64_t>(warm_fibonacci_bits() // 4 / LOG2_PHI)


cdef inline bint is_fused(g0, g1) except -1:
    return -FUSED_SEED <= g0 <= FUSED_SEED and -FUSED_SEED <= g1 <= FUSED_SEED


cdef inline int squarings_for(uint64_t n, uint64_t handover) noexcept:
    """The trailing zero bits of a Lucas index that are left to the kernel."""
    return min(trailing_zeros(n | 1ULL << 63), steps_down_to(n, handover))


cdef inline double gibonacci_bits(Gibonacci g) except -1:
    return bits_at(g.index) + <double>max(g.g0.bit_length(), g.g1.bit_length()) + 4


cdef inline cost cost_of(Expression x, bint as_mpz) except *:
    """The size, memory and time of an evaluation. Raises OverflowError past what an mpz holds."""
    cdef double bits, seed_bits, largest = x.constant.bit_length(), held = 0, work = 0
    cdef double working = 2 * largest
    cdef Gibonacci g
    for g in x.gibonaccis:
        k, g0, g1 = g.index, g.g0, g.g1
        if k.bit_length() > 48:
            require_holdable(k * 711 >> 10, as_mpz)
        bits = gibonacci_bits(g)
        seed_bits = bits - bits_at(k)
        largest = max(largest, bits)
        held += bits
        # Larger seeds need the two last factors apart from the pair, and huge ones more again.
        working = max(working, 0 if is_fused(g0, g1) or g0 == 2 * g1 else bits + 5 * seed_bits)
        work += bits * (4 + 3 * 0.5 ** squarings_for(k, handover_index()) if g0 == 2 * g1 else 7)
    if largest > 1 << 30:
        require_holdable(int(largest), as_mpz)
    largest += 8
    return cost(largest, (held + working) / largest, work / largest)
