"""The value or the residue of a normalised term of a recurrent sequence, at a cost that follows
the size of the result."""

from cpython.long cimport PyLong_AsDouble
from gmpy2 cimport mpz
from libc.math cimport fabs, log2, sqrt

from dfib._algebra.terms cimport uncancelled
from dfib._arithmetic.gmp cimport as_mpz, limb_count, natural_word, secure_copies
from dfib._arithmetic.integers cimport check_residue, divide, least_residue, verify
from dfib._arithmetic.kernel cimport Workspace, kernel_bits
from dfib._arithmetic.ntt_api cimport NTT_CHECK_PRIME
from dfib._ladders.fiduccia cimport Climb, horadam_by_gmp
from dfib._ladders.bostan_mori cimport term_mod

from dfib import _algebra

cdef enum:
    LONG_INDEX_BITS = 2048  # past this, even slow growth makes a ladder slower than algebra
    TRIFLING_BITS = 1 << 21  # in all d numbers: such a climb is quicker than looking for a way out
    PROBED_STEPS = 48  # with more left, only cancelling can save the result
    SHORT_MODULUS_LIMBS = 1024  # up to here the modular ladder is quick whatever the value


cdef Climb climb_unless_wasted(tuple term):
    """None if the result may be far smaller than the numbers that the climb would make."""
    if term[0].bit_length() > LONG_INDEX_BITS:
        return None
    cdef Climb climb = Climb(term)
    if climb.steps <= 1 or climb.bits * climb.ring.order < TRIFLING_BITS:
        return climb
    return None if climb.steps > PROBED_STEPS or climb.cancels() else climb


cdef tuple planned(tuple term):
    """A constant, some climbs and a denominator: the value is their total over the last."""
    if len(term[1]) <= 2:
        term = uncancelled(term)
        return (0, [Climb(term)], 1) if term[0] else (term[2][0], [], 1)
    cdef Climb climb = climb_unless_wasted(term)
    if climb is None:
        shortest = _algebra.cancelling.minimal(term)
        if len(shortest[1]) < len(term[1]):
            climb = climb_unless_wasted(shortest)
    if climb is not None:
        return 0, [climb], 1
    constant, terms, denominator = _algebra.cancelling.parts(shortest, split=True)
    return constant, [Climb(part) for part in terms], denominator


cdef check_value(tuple term):
    return term_mod(term, NTT_CHECK_PRIME)


cdef mpz value_of(Climb climb):
    cdef Workspace space
    if climb.bits < kernel_bits() or not climb.fits_kernel():
        return climb.by_gmp()
    space = climb.workspace(2)
    return space.to_mpz(climb.in_workspace(space))


cdef mpz value_from_plan(tuple term, constant, list climbs, denominator):
    """The value from its plan, checked unless it is one small climb."""
    cdef mpz value, part
    cdef Climb climb
    if len(climbs) == 1 and not constant and denominator == 1:
        climb = climbs[0]
        value = value_of(climb)
        if climb.term is term and climb.bits < kernel_bits():
            return value
    else:
        value = as_mpz(constant)
        for climb in sorted(climbs, key=lambda climb: -climb.bits):  # refuse before any work
            part = value_of(climb)
            secure_copies(2, (value, part))
            value += part
        value = divide(value, denominator)[0]
    verify(check_residue(value), check_value(term))
    return value


cdef bint is_plainly_small(n, p, c) except -1:
    """For the signature (p, c): whether GMP is done before a climb on the kernel could be."""
    cdef double half, last, spread, growth, reach = 1.5
    if type(p) is type(c) is int:
        half, last = fabs(PyLong_AsDouble(p)) / 2, PyLong_AsDouble(c)
        spread = half * half + last
        growth = log2(half + sqrt(spread) if spread > 0 else sqrt(-last))  # of the larger root
    else:
        growth, reach = max(p.bit_length(), c.bit_length() // 2) + 1, 2.5
    return natural_word(n) >= 0 and natural_word(n) * growth < reach * kernel_bits()


cpdef mpz term_value(tuple term):
    cdef tuple signature = term[1]
    if len(signature) == 2 and is_plainly_small(term[0], signature[0], signature[1]):
        return horadam_by_gmp(term)
    constant, climbs, denominator = planned(term)
    return value_from_plan(term, constant, climbs, denominator)


def is_within(tuple term, bits):
    """Whether the value plainly has no more than about that many bits."""
    return term[0].bit_length() <= LONG_INDEX_BITS and Climb(term).bits <= bits


cpdef mpz term_residue(tuple term, modulus):
    if type(modulus) is mpz and limb_count(modulus) > SHORT_MODULUS_LIMBS:
        if is_within(term, modulus.bit_length()):
            return least_residue(term_value(term), modulus)
    return term_mod(term, modulus)
