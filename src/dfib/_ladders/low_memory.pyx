# cython: cdivision=True
"""The last two steps of fast doubling, in little memory.

The kernel needs about 5.5 times a product's size. So here numbers wait as limbs, the two squarings
come one after the other, and the last product is five of a third of its size. Numbers are passed in
lists, which are emptied, so that each is freed as soon as it has been read.
"""

from gmpy2 cimport mpz
from libc.stdint cimport uint64_t
from libc.stdlib cimport malloc
from libc.string cimport memcpy, memset

from dfib._arithmetic.gmp cimport (
    as_mpz,
    gmp,
    limb,
    limb_count,
    limbs_of,
    mpz_with_room,
    set_limb_count,
)
from dfib._arithmetic.integers cimport multiply
from dfib._arithmetic.kernel cimport Borrowed, Number, Workspace, checkpoint, has_kernel

from dfib._arithmetic.kernel import be_frugal

cdef enum:
    SPARE_LIMBS = 32  # for carries, signed digits and a product by a seed


cdef inline mpz value_of(number):
    return (<Borrowed>number).x if type(number) is Borrowed else number


cdef size_t longest(numbers) except? 0:
    return max([limb_count(value_of(number)) for number in numbers])


cdef int fault_in(mpz x, size_t count) except -1:
    cdef Workspace space = Workspace(2, 64 * count, 0, 0, 0)
    return space.prefault(limbs_of(x), count * sizeof(limb))


cdef Borrowed with_room(size_t count):
    cdef Borrowed number = Borrowed(count + SPARE_LIMBS)
    fault_in(number.x, count)
    return number


cdef int add_multiple(mpz total, c, mpz x) except -1:
    cdef mpz weight = as_mpz(c)
    if c == 1 or c == -1:
        (gmp.mpz_add if c == 1 else gmp.mpz_sub)(total.z, total.z, x.z)
    else:
        gmp.mpz_addmul(total.z, x.z, weight.z)
    return checkpoint()


cdef Borrowed summed(weights, numbers):
    cdef Borrowed total = with_room(longest(numbers))
    for c, number in zip(weights, numbers):
        add_multiple(total.x, c, value_of(number))
    return total


cdef product_of(list factors):
    """Of two factors of about the same length, or of one with itself."""
    be_frugal(True)
    if not has_kernel():
        product = multiply(value_of(factors[0]), value_of(factors[-1]))
        factors.clear()
        return summed((1,), (product,))
    # Half of the room for the factors' digits comes from freeing their limbs.
    cdef size_t length = longest(factors)
    cdef Workspace space = Workspace(2, 128 * length, 0.5)
    cdef Number x, y
    x, y = space.allocate_factors(2, space.size + 8)
    space.load(value_of(factors[0]), x)
    y = space.load(value_of(factors[1]), y) if len(factors) > 1 else x
    factors.clear()
    be_frugal(True)
    space.multiply(x, y, x)
    space.release_scratch()
    cdef Borrowed out = Borrowed(2 * length + SPARE_LIMBS)
    space.to_mpz(x, 0, out.x)
    return out


cdef list thirds(number, size_t length):
    """Of its magnitude."""
    cdef mpz x = value_of(number), piece
    cdef list pieces = [with_room(length) for _ in range(3)]
    cdef size_t start, count, i
    for i in range(3):
        start, piece = min(i * length, limb_count(x)), value_of(pieces[i])
        count = min(length, limb_count(x) - start)
        memcpy(limbs_of(piece), limbs_of(x) + start, count * sizeof(limb))
        set_limb_count(piece, count, False)
    return pieces


cdef list five_coefficients(list polynomials):
    """Of the product of two quadratics, or of one with itself, from 1, -1, 2, infinity and 0."""
    cdef Borrowed middle = product_of([summed((1, 1, 1), pieces) for pieces in polynomials])
    cdef Borrowed first = product_of([summed((1, -1, 1), pieces) for pieces in polynomials])
    cdef list at_two = [summed((1, 2, 4), pieces) for pieces in polynomials]
    for pieces in polynomials:
        del pieces[1]
    cdef Borrowed third = product_of(at_two)
    cdef Borrowed top = product_of([pieces.pop() for pieces in polynomials])
    cdef Borrowed bottom = product_of([pieces.pop() for pieces in polynomials])

    gmp.mpz_sub(first.x.z, middle.x.z, first.x.z)
    gmp.mpz_divexact_ui(first.x.z, first.x.z, 2)  # for now, plus the third
    for number in first, bottom, top:
        add_multiple(middle.x, -1, value_of(number))
    for c, number in (-1, bottom), (-2, first), (-4, middle), (-16, top):
        add_multiple(third.x, c, value_of(number))
    gmp.mpz_divexact_ui(third.x.z, third.x.z, 6)
    add_multiple(first.x, -1, third.x)
    return [bottom, first, middle, third, top]


cdef mpz product_in_thirds(list factors):
    """Of two factors, or of one with itself, by Toom's method. It has room for a few more limbs."""
    cdef size_t length = (longest(factors) + 2) // 3, size = 6 * length + SPARE_LIMBS, i
    cdef bint negative = (value_of(factors[0]) < 0) != (value_of(factors[-1]) < 0)
    coefficients = five_coefficients([thirds(factors.pop(), length) for _ in range(len(factors))])
    cdef mpz whole = mpz_with_room(size + SPARE_LIMBS, malloc), part
    cdef limb *at
    fault_in(whole, size)
    memset(limbs_of(whole), 0, size * sizeof(limb))
    for i in range(5):
        at, part = limbs_of(whole) + i * length, value_of(coefficients[i])
        if limb_count(part) > 0 and gmp.mpn_add_n(at, at, limbs_of(part), limb_count(part)):
            at += limb_count(part)
            gmp.mpn_add_1(at, at, limbs_of(whole) + size - at, 1)
        checkpoint()
    set_limb_count(whole, size, negative)
    return whole


cdef mpz product_from_quarter(list pair, uint64_t j, g0, g1):
    """L(j) G(j), from F(i-1) and F(i) at i = j // 2, for seeds of up to 1024 bits."""
    squares = [product_of([pair.pop(0)]), product_of([pair.pop()]), as_mpz(-2 if j & 2 else 2)]
    before, at = ((-2, 3, 1), (-1, 4, 1)) if j & 1 else ((1, 1, 0), (-2, 3, 1))
    cdef list factors = [
        summed([a * x + b * y for x, y in zip(before, at)], squares) for a, b in ((2, 1), (g0, g1))
    ]
    del squares
    return product_in_thirds(factors)
