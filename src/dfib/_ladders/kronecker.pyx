# cython: cdivision=True
"""Fiduccia's steps for a long recurrence, with x^j as one number: Kronecker's substitution.

Each coefficient has a slot of the kernel's digits, and fills under half of it:

    x^j         | c0 ...... | c1 ...... | c2 ...... |
    its square  | s0 s0 ... | s1 s1 ... | s2 s2 ... | s3 s3 ... | s4 s4 ... |

Digits are signed, so no borrow crosses a slot. The square is then folded modulo P into slots twice
as long, and nothing leaves the kernel until the end.
"""

cimport cython
from gmpy2 cimport mpz
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport bit_of, limbs_of
from dfib._arithmetic.kernel cimport Number, Workspace, number_in
from dfib._arithmetic.bignum_api cimport (
    BIG_MAX_FOLD_WEIGHT,
    BIG_SLOT_STEP,
    big_lag,
    big_signature,
    big_slots,
)

cdef enum:
    MOST_ORDER = 1024  # past this, folding by products beats d^2 multiples
    CARRY_PLACES = 4  # that a product's carries may add to it
    FOLDABLE_BITS = 1 << 22  # a radix for products this long is narrow enough to fold in


cdef weight_of(signature):
    return sum([abs(c) for c in signature])


cdef bint can_fold(signature) except -1:
    return len(signature) <= MOST_ORDER and weight_of(signature) <= BIG_MAX_FOLD_WEIGHT


cdef folding_bits(list signature):
    """The most that folding can add to a number: a factor of 1 + sum |c| for each coefficient."""
    return len(signature) * (1 + weight_of(signature)).bit_length()


cdef Workspace workspace_for_slots(unsigned symbol, list signature, bits, start_bits, steps):
    """For a result of about `bits` bits, from a power whose coefficients have `start_bits`."""
    padding = 2 * folding_bits(signature) + 43 * 8 * BIG_SLOT_STEP
    square_bits = (2 * len(signature) - 1) * (bits + padding)
    most = (start_bits + folding_bits(signature) + 64 << steps) + 2 * padding
    bound = max(2 * len(signature) * most, FOLDABLE_BITS)
    return Workspace(symbol, square_bits, 1.3, 4, 2, bound // square_bits + 1)


cdef size_t slot_for(size_t places) noexcept:
    """Twice as long; and an odd multiple of the step, which spreads the slots over the cache."""
    return ((2 * places + CARRY_PLACES - 1) // BIG_SLOT_STEP + 1 | 1) * BIG_SLOT_STEP


@cython.final
cdef class Slots:
    cdef Number whole
    cdef size_t count, slot

    cdef big_slots view(self) noexcept:
        return big_slots(self.whole.value.digits, self.slot)

    cdef Number coefficient(self, size_t m):
        cdef Number x = number_in(self.whole.buffer, m * self.slot)
        x.value.size = self.slot
        while x.value.size > 0 and x.value.digits[x.value.size - 1] == 0:
            x.value.size -= 1
        return x

    cdef size_t longest(self, size_t places) noexcept:
        """The digits in its longest coefficient, which has at most `places`."""
        cdef const double *digits = self.whole.value.digits
        cdef size_t m
        while places > 1:
            for m in range(self.count):
                if digits[m * self.slot + places - 1] != 0:
                    return places
            places -= 1
        return 1

    cdef void square(self, Workspace space) except *:
        """In place. With half of its last slot, its square fills whole slots."""
        self.whole.value.size = (2 * self.count - 1) * self.slot // 2
        space.multiply(self.whole, self.whole, self.whole)
        self.count = 2 * self.count - 1


cdef Slots empty_slots(Workspace space, size_t count, size_t places):
    """With room for their square."""
    cdef Slots slots = Slots.__new__(Slots)
    slots.count, slots.slot = count, slot_for(places)
    slots.whole = space.allocate((2 * count - 1) * slots.slot)
    return slots


cdef Slots loaded(Workspace space, list numbers):
    cdef Number x
    cdef size_t m
    cdef Slots slots = empty_slots(space, len(numbers), max([x.value.size for x in numbers]))
    cdef double *digits = slots.whole.value.digits
    memset(digits, 0, sizeof(double) * slots.count * slots.slot)
    for m, x in enumerate(numbers):
        memcpy(digits + m * slots.slot, x.value.digits, sizeof(double) * x.value.size)
    return slots


cdef Number climb_in_slots(Workspace space, list signature, list x_to_j, mpz n, size_t steps,
                           list terms):
    """From x^(n >> steps) to the sum of the terms times the coefficients of x^(n >> 1) squared."""
    cdef big_lag lags[MOST_ORDER]
    cdef big_signature sparse = big_signature(len(signature), 0, &lags[0])
    for lag, c in enumerate(signature, 1):
        if c:
            lags[sparse.count] = big_lag(lag, float(c))
            sparse.count += 1
    cdef Slots slots = loaded(space, [space.load(c) for c in x_to_j]), folded
    cdef size_t places = slots.slot // 2, growth = space.digits_for(folding_bits(signature)), step
    space.reserve_scratch(space.size)
    for step in range(steps - 1, 0, -1):
        places = 2 * slots.longest(places) + CARRY_PLACES + growth
        places += -places % BIG_SLOT_STEP
        slots.square(space)
        folded = empty_slots(space, sparse.order, places)
        space.fold(folded.view(), slots.view(), places, sparse, bit_of(limbs_of(n), step))
        slots = folded
    slots.square(space)
    space.release_scratch()
    return space.combine([(a, slots.coefficient(m)) for m, a in enumerate(terms) if a])
