/* From signed digits to ordinary ones, in independent chunks.
 *
 * A digit borrows exactly when the part below it is negative, and that part has the sign of its
 * top nonzero digit. So each chunk can learn its borrow without waiting for the one before.
 */
#ifndef BIG_BORROW_H
#define BIG_BORROW_H

#include "internal.h"

static inline double sign_of(big_number x)
{
    return x.size > 0 && x.digits[x.size - 1] < 0 ? -1 : 1;
}

static inline big_number chunk_of(big_number x, size_t chunk)
{
    span s = chunk_span(chunk, x.size);
    return (big_number){x.digits + s.begin, s.end - s.begin};
}

/* borrows[c] is 0 or -1: what chunk c of |x| takes in from below. */
static inline void find_borrows(double *borrows, big_number x)
{
    double borrow = 0;
    for (size_t chunk = 0; chunk * CHUNK_LENGTH < x.size; chunk++) {
        borrows[chunk] = borrow;
        big_number part = chunk_of(x, chunk);
        trim(&part);
        if (part.size > 0)
            borrow = -(sign_of(part) != sign_of(x));
    }
}

#endif
