"""What can be done to one term of a recurrent sequence without factoring its polynomial."""

from gmpy2 cimport mpz

from dfib._algebra.records cimport Expression, Gibonacci, Term
from dfib._arithmetic.arguments cimport integer
from dfib._arithmetic.gmp cimport secure_copies
from dfib._arithmetic.integers cimport add, divide, least_residue, multiply, power
from dfib._arithmetic.quotient_ring cimport QuotientRing

from math import gcd

from gmpy2 import invert

cdef enum:
    TELLING_BITS = 16  # a power sum with so many more bits than the order gives a fair bound


cdef inline Term constant_term(value):
    return Term.__new__(Term, 0, (1,), (value,))


def undone(tuple signature, inverse, times=lambda x, y: multiply(x, y)):
    """The signature of a(i-d) = (a(i) - c[0] a(i-1) - ... - c[d-2] a(i-d+1)) / c[d-1], from the
    inverse of that last coefficient. With NumPy's `times`, it serves for arrays."""
    return tuple([times(c, -inverse) for c in reversed(signature[:-1])]) + (inverse,)


cpdef tuple backwards(tuple signature, modulus):
    """As `undone`; empty if the last coefficient is not invertible."""
    inverse = signature[-1]
    if inverse != 1 and inverse != -1 and modulus != 1:
        secure_copies(16, (inverse, modulus))
        try:
            inverse = invert(inverse, modulus or 0)
        except ZeroDivisionError:
            return ()
    if inverse == signature[-1]:
        return undone(signature, inverse)
    return tuple([least_residue(c, modulus) for c in undone(signature, inverse)])


cdef Term read_backwards(Term term, modulus):
    if not term.signature or len(term.initial) != len(term.signature):
        raise ValueError("n may be negative only if initial has exactly as many terms as signature")
    cdef tuple signature = backwards(term.signature, modulus)
    if not signature:
        raise ValueError(
            "n may be negative only if q, or the last of signature, is "
            + ("1 or -1, or is coprime to mod" if modulus is None else "coprime to mod")
        )
    return Term(len(signature) - 1 - term.index, signature, term.initial[::-1])


cpdef Term counted_from(offset, Term term, modulus):
    """For a term whose initial terms start at `offset`: the same, with them starting at 0."""
    term = Term(integer(term.index - offset, "n"), term.signature, term.initial)
    if term.index < 0 and offset:
        try:
            read_backwards(term, modulus)
        except ValueError as error:
            raise ValueError(str(error).replace("negative", "below the offset")) from None
    return term


cpdef Term pruned(Term term, modulus):
    """The same value, with a last coefficient that is not zero, one initial term for each
    coefficient, and no terms that belong to an interleaved sequence. Its index is 0 if the value
    is the first initial term, and is otherwise positive."""
    if term.index < 0:
        term = read_backwards(term, modulus)
    cdef tuple signature = term.signature, initial = term.initial
    n = term.index
    if n < len(initial):
        return constant_term(initial[n])
    cdef Py_ssize_t order = len(signature), stride, i
    while order > 0 and not signature[order - 1]:
        order -= 1
    if order < len(initial):
        n, signature, initial = n - (len(initial) - order), signature[:order], initial[-order:]
    if order > 0 and not signature[0]:
        stride = gcd(*[i + 1 for i in range(order) if signature[i]])
        signature, initial = signature[stride - 1::stride], initial[n % stride::stride]
        n //= stride
    if order == 0 or not (initial[-1] or any(initial)):
        return constant_term(0)
    return term if initial is term.initial else Term(n, signature, initial)


def expression_of_terms(constant, terms, denominator=1):
    """Prunes the terms and sums them. Those with Fibonacci's signature become gibonaccis."""
    cdef list gibonaccis = [], others = []
    cdef Term term
    for term in terms:
        term = pruned(term, None)
        if term.index == 0:
            constant = add(constant, term.initial[0])
        elif term.signature == (1, 1):
            gibonaccis.append(Gibonacci(term.index, *term.initial))
        else:
            others.append(term)
    return Expression(constant, tuple(gibonaccis), tuple(others), denominator)


def scaled_term(factor, Term term):
    if factor == 1:
        return term
    return Term(term.index, term.signature, tuple([multiply(factor, a) for a in term.initial]))


def later_term(Term term, steps):
    """Returns the term of the same sequence that comes `steps` after this one."""
    return Term(term.index + steps, term.signature, term.initial)


def stepped(Term term, steps):
    """The same value, from initial terms that come `steps` later."""
    window = QuotientRing(term.signature).window_at(term.initial, steps)
    return Term(term.index - steps, term.signature, tuple(window))


cpdef least_bits(Term term):
    """A lower bound on the bits that the largest root adds in the n - d + 1 steps past the initial
    terms. It costs little at any order: the sum of the k-th powers of d roots is at most d times
    the largest of them. A lag longer than those steps has no part in it."""
    cdef tuple signature = term.signature
    cdef Py_ssize_t order = len(signature), k, i
    cdef list sums = [order], places = []  # those so far whose coefficients are not zero
    later = term.index - order + 1
    for k in range(1, min(later + 1, MOST_POWER_SUMS)):  # Newton's identities
        total = multiply(k, signature[k - 1]) if k <= order else 0
        for i in places:
            if sums[k - 1 - i]:
                total += multiply(signature[i], sums[k - 1 - i])
        if k <= order and signature[k - 1]:
            places.append(k - 1)
        sums.append(total)
        excess = total.bit_length() - 1 - len(signature).bit_length()
        if excess >= TELLING_BITS:
            return later * excess // k
    return 0


cdef mpz sum_of_products(a, b, c, d):
    return add(multiply(a, b), multiply(c, d))


cdef Term geometric_or_same(Term term):
    """With two roots, each way to cancel leaves one: a root that the terms miss, a double root, or
    a ratio of order 3, 4 or 6, which makes that power of x a constant."""
    n, (p, c), (first, second) = term.index, term.signature, term.initial
    third = sum_of_products(p, second, c, first)
    if multiply(second, second) == multiply(first, third):
        return Term(n, (divide(second if first > 0 else -second, abs(first))[0],), (first,))
    square = multiply(p, p)
    if square == multiply(c, -4):
        root = p >> 1
        return Term(n - 1, (root,), (sum_of_products(n, second, multiply(1 - n, root), first),))
    for multiple, order in (1, 3), (2, 4), (3, 6):
        if square == multiply(c, -multiple):
            for _ in range(n % order):
                first, second = second, sum_of_products(p, second, c, first)
            constant = multiply(c, p if order == 3 else -c if order == 4 else multiply(c, c))
            return Term(n // order, (constant,), (first,))
    return term


cdef Term order_two_without_cancellation(Term term):
    """Does for a pruned term of order one or two what `as_modes` does, with no factoring."""
    if len(term.signature) == 2:
        term = geometric_or_same(term)
    if term.index == 0 or len(term.signature) == 2:
        return term
    (ratio,), (first,) = term.signature, term.initial
    if first and ratio not in (1, -1):
        return term
    return constant_term(multiply(first, power(ratio, term.index)) if first else 0)
