"""The shortest recurrence of some terms modulo a prime, by Berlekamp and Massey's algorithm.

It keeps the best rule C so far, and an earlier one B, shifted, whose discrepancy b is not zero. At
each term, with d as C's discrepancy there, it multiplies the pair by one of these:

        d = 0          the rule keeps its length        the rule grows
      | 1  0 |                | b  -d |                   | b  -d |
      | 0  x |                | 0   x |                   | x   0 |

A run of steps depends only on as many discrepancies of C and B. So the matrix of a run's first half
gives those of its second half, and the whole costs O(M(n) log n). FLINT's cannot be interrupted.
"""

cimport cython
from libc.stdint cimport uint64_t

from dfib._arithmetic.integers cimport least_residue
from dfib._arithmetic.kernel cimport checkpoint
from dfib._arithmetic.modular_polynomials cimport PolynomialRing, WordRing, ring_modulo, sum_from
from dfib._arithmetic.word cimport word_add, word_convolve, word_modulus, word_mul, word_sub
from dfib._arithmetic.words cimport Words, zero_words

from gmpy2 import invert

cdef enum:
    STEPPED_WORDS = 64  # a run this short is quicker a step at a time
    FIRST_SHARE = 8  # one in so many of the terms are tried first, if they are at least
    FEWEST_TRIED = 16
    CHECKED_AT_ONCE = 1 << 12  # terms, besides the order


@cython.final
cdef class Search:
    """A matrix is a list of its four entries, row after row."""

    cdef PolynomialRing ring
    cdef size_t length, done, total
    cdef object b

    cdef bint grows(self) noexcept:
        """At a discrepancy that is not zero."""
        if 2 * self.length > self.done:
            return False
        self.length = self.done + 1 - self.length
        return True

    cdef list one_step(self, d):
        b, grows = self.b, self.grows()
        self.done += 1
        if grows:
            self.b = d
        second_row = [[0, 1], []] if grows else [[], [0, 1]]
        return [self.ring.of(entry) for entry in [[b], [-d]] + second_row]

    cdef list steps_in_words(self, Words of_c, Words of_b, word_modulus m):
        cdef size_t count = of_c.count, n, column, i
        # Each step multiplies the second row by x, so that starts at the far end and moves down.
        cdef list matrix = [zero_words(count + 1) for _ in range(4)]
        cdef uint64_t *first[2]
        cdef uint64_t *second[2]
        cdef uint64_t b = self.b, d, entry
        cdef bint grows
        for column in range(2):
            first[column] = (<Words>matrix[column]).at
            second[column] = (<Words>matrix[2 + column]).at + count
        first[0][0] = second[1][0] = 1
        for n in range(count):
            d = word_convolve(first[0], of_c.at + n, n + 1, m)
            d = word_add(d, word_convolve(first[1], of_b.at + n, n + 1, m), m)
            grows = d != 0 and self.grows()
            for column in range(2):
                for i in range(n + 1 if d else 0):
                    entry = first[column][i]
                    if entry or second[column][i]:
                        first[column][i] = word_sub(
                            word_mul(b, entry, m), word_mul(d, second[column][i], m), m
                        )
                    if grows:
                        second[column][i] = entry
                second[column] -= 1
            b = d if grows else b
            self.done += 1
        self.b = b
        return [self.ring.trimmed(p) for p in matrix]

    cdef list matrix_of(self, of_c, of_b):
        """For the run with these discrepancies."""
        cdef PolynomialRing ring = self.ring
        cdef size_t count = len(of_c), half = count // 2, skipped
        if not len(ring.trimmed(of_c[:])):
            self.done += count
            return [ring.of(entry) for entry in ([1], [], [], [0] * len(of_c) + [1])]
        if type(ring) is WordRing and count <= STEPPED_WORDS:
            return self.steps_in_words(of_c, of_b, (<WordRing>ring).m)
        if count == 1:
            return self.one_step(of_c[0])
        checkpoint(<double>self.done / self.total)

        early = self.matrix_of(of_c[:half], of_b[:half])
        skipped = half + 1 - max([len(entry) for entry in early])  # too far back to matter
        rows = [sum_from(half - skipped, count - half).plus(i, 4).plus(i + 1, 5) for i in (0, 2)]
        of_c, of_b = ring.sums(early + [of_c[skipped:], of_b[skipped:]], rows)
        late = self.matrix_of(of_c, of_b)

        length = max([len(entry) for entry in early]) + max([len(entry) for entry in late]) - 1
        entries = [
            sum_from(0, length).plus(row, 4 + column).plus(row + 1, 6 + column)
            for row in (0, 2)
            for column in (0, 1)
        ]
        return [ring.trimmed(entry) for entry in ring.sums(late + early, entries)]


cdef Search search_in(PolynomialRing ring, size_t total):
    cdef Search search = Search.__new__(Search)
    search.ring, search.total, search.b = ring, total, 1
    return search


cdef connection_of(Search search, terms):
    """At first C = 1 and B = x, where a 1 is imagined before the terms."""
    cdef PolynomialRing ring = search.ring
    matrix = search.matrix_of(terms, (ring.of([1]) + terms)[:len(terms)])
    whole = sum_from(0, search.length + 1).plus(0, 2).plus(1, 2, False, True)
    return ring.sums([matrix[0], matrix[1], ring.of([1])], [whole])[0]


cdef bint holds(connection, terms, prime) except -1:
    cdef size_t order = len(connection) - 1, stride = order + CHECKED_AT_ONCE, start
    cdef PolynomialRing ring = ring_modulo(prime, min(order + stride, <size_t>len(terms)))
    for start in range(0, <size_t>len(terms) - order, stride):
        checkpoint()
        window = terms[start:start + order + stride]
        if len(ring.trimmed(ring.product(connection, window, order, len(window) - order))):
            return False
    return True


cdef shortest_connection(terms, prime):
    """Most rules are far shorter than their terms. The shortest for the first few is the shortest
    for all, if it holds for all. Each try has its own ring, so it asks only for its own memory."""
    cdef size_t few = len(terms) // FIRST_SHARE
    if few >= FEWEST_TRIED:
        connection = shortest_connection(terms[:few], prime)
        if 2 * <size_t>len(connection) <= few and holds(connection, terms, prime):
            return connection
    return connection_of(search_in(ring_modulo(prime, len(terms)), len(terms)), terms)


def shortest_recurrence(terms, prime):
    """The shortest c with c[0] = 1 and c[0] a(n) + c[1] a(n-1) + ... = 0 wherever it fits."""
    cdef PolynomialRing ring = ring_modulo(prime, len(terms))
    connection = shortest_connection(ring.of(terms), prime)
    scale = ring.of([invert(least_residue(connection[0], prime), prime)])
    return ring.values(ring.product(connection, scale, 0, len(connection)))


def gcd_degree(monic, lower, prime):
    """For two polynomials, the second of lower degree, given from the top coefficient of the first.

    Their quotient is a series whose shortest recurrence has what they do not share.
    """
    cdef size_t degree = len(monic) - 1
    cdef PolynomialRing ring = ring_modulo(prime, 2 * degree)
    terms = ring.product(ring.of(lower), ring.inverse(ring.of(monic), 2 * degree), 0, 2 * degree)
    cdef Search search = search_in(ring, 2 * degree)
    connection_of(search, terms)
    return degree - search.length
