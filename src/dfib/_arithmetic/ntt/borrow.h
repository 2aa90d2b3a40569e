/* From signed digits to ordinary ones, in independent chunks.
 *
 * A digit borrows exactly when the part below it is negative, and that part has the sign of its
 * top nonzero digit. So each chunk can learn its borrow without waiting for the one before.
 */
#ifndef NTT_BORROW_H
#define NTT_BORROW_H

#include "internal.h"

static inline int64_t sign_of(ntt_number x)
{
    return x.size > 0 && x.digits[x.size - 1] < 0 ? -1 : 1;
}

/* borrows[c] is 0 or -1: what chunk c of |x| takes in from below. */
static inline void find_borrows(int64_t *borrows, ntt_number x)
{
    int64_t borrow = 0;
    for (size_t chunk = 0; chunk * CHUNK_LENGTH < x.size; chunk++) {
        borrows[chunk] = borrow;
        span s = chunk_span(chunk, x.size);
        ntt_number part = {x.digits + s.begin, s.end - s.begin};
        trim(&part);
        if (part.size > 0)
            borrow = -(int64_t)(sign_of(part) != sign_of(x));
    }
}

#endif
