"""A member (n, signature, initial) of a recurrent sequence, in the form that the ladders take."""

from gmpy2 cimport mpz

from dfib._arithmetic.gmp cimport secure_copies
from dfib._arithmetic.integers cimport divide, multiply, power, least_residue

from math import gcd

from gmpy2 import invert


cpdef tuple backwards(tuple signature, modulus):
    """The signature of a(i-d) = (a(i) - c[0] a(i-1) - ... - c[d-2] a(i-d+1)) / c[d-1]; empty if
    that last coefficient is not invertible."""
    inverse = signature[-1]
    if inverse != 1 and inverse != -1 and modulus != 1:
        secure_copies(16, (inverse, modulus))
        try:
            inverse = invert(inverse, modulus or 0)
        except ZeroDivisionError:
            return ()
    undone = tuple([multiply(c, -inverse) for c in reversed(signature[:-1])]) + (inverse,)
    return undone if inverse == signature[-1] else tuple([least_residue(c, modulus) for c in undone])


cdef tuple reversed_term(n, tuple signature, tuple initial, modulus):
    if not signature or len(initial) != len(signature):
        raise ValueError("n may be negative only if initial has exactly as many terms as signature")
    signature = backwards(signature, modulus)
    if not signature:
        raise ValueError(
            "n may be negative only if q, or the last of signature, is "
            + ("1 or -1, or is coprime to mod" if modulus is None else "coprime to mod")
        )
    return len(signature) - 1 - n, signature, initial[::-1]


cpdef tuple normalised(tuple member, modulus):
    """The same value, with n >= 0, a last coefficient that is not zero, one initial term for each
    coefficient, and no terms that belong to an interleaved sequence."""
    cdef tuple signature, initial
    n, signature, initial = member
    if n < 0:
        n, signature, initial = reversed_term(n, signature, initial, modulus)
    if n < len(initial):
        return 0, (1,), (initial[n],)
    cdef Py_ssize_t order = len(signature), stride, i
    while order > 0 and not signature[order - 1]:
        order -= 1
    if order < len(initial):
        n, signature, initial = n - (len(initial) - order), signature[:order], initial[-order:]
    if order > 0 and not signature[0]:
        stride = gcd(*[i + 1 for i in range(order) if signature[i]])
        signature, initial = signature[stride - 1::stride], initial[n % stride::stride]
        n //= stride
    if order > 0 and (initial[-1] or any(initial)):
        return n, signature, initial
    return 0, (1,), (0,)


cdef mpz sum_of_products(a, b, c, d):
    cdef mpz first = multiply(a, b), second = multiply(c, d)
    secure_copies(2, (first, second))
    return first + second


cdef tuple geometric_or_same(tuple member):
    """With two roots, each way to cancel leaves one: a root that the terms miss, a double root, or
    a ratio of order 3, 4 or 6, which makes that power of x a constant."""
    n, (p, c), (first, second) = member
    third = sum_of_products(p, second, c, first)
    if multiply(second, second) == multiply(first, third):
        return n, (divide(second if first > 0 else -second, abs(first))[0],), (first,)
    square = multiply(p, p)
    if square == multiply(c, -4):
        root = p >> 1
        return n - 1, (root,), (sum_of_products(n, second, multiply(1 - n, root), first),)
    for multiple, order in (1, 3), (2, 4), (3, 6):
        if square == multiply(c, -multiple):
            for _ in range(n % order):
                first, second = second, sum_of_products(p, second, c, first)
            constant = multiply(c, p if order == 3 else -c if order == 4 else multiply(c, c))
            return n // order, (constant,), (first,)
    return member


cdef tuple uncancelled(tuple member):
    """For a normalised member of order one or two, what `cancelling` does, with no factoring."""
    if len(member[1]) == 2:
        member = geometric_or_same(member)
    n, signature, initial = member
    if n == 0 or len(signature) == 2 or (initial[0] and signature[0] not in (1, -1)):
        return member
    return 0, (1,), (multiply(initial[0], power(signature[0], n) if initial[0] else 0),)
