/* The last two levels of the transform, which leave linear polynomials.
 *
 * Leaves are turned on their side, one to a lane, so that these steps need no shuffles.
 */

#define LEAF_LENGTH 8

typedef vec leaf[LEAF_LENGTH]; /* LANES of them, one to a lane */

/* Loads LANES leaves, and splits each into four linear polynomials. */
INLINE void open_leaves(leaf out, const double *x, const twiddles *w, prime p)
{
    leaf v;
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            v[k + lane] = load(x + lane * LEAF_LENGTH + k);
        transpose(v + k);
    }
    butterfly4(FORWARD, EAGER, v, 2, *w, p);
    butterfly4(FORWARD, EAGER, v + 1, 2, *w, p);
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
        out[k] = v[k];
}

INLINE void close_leaves(double *x, const leaf given, const twiddles *w, prime p)
{
    leaf v;
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k++)
        v[k] = given[k];
    butterfly4(INVERSE, THOROUGH, v, 2, *w, p);
    butterfly4(INVERSE, THOROUGH, v + 1, 2, *w, p);
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        transpose(v + k);
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            store(x + lane * LEAF_LENGTH + k, v[k + lane]);
    }
}

/* x^2, in the linear polynomial at places k and k + 1 of a leaf. */
INLINE factor root_at(const twiddles *w, size_t k)
{
    const factor root = k < 4 ? w->left : w->right;
    return k % 4 == 0 ? root : (factor){-root.value, -root.quotient};
}

/* LANES leaves of each operand make a group. The groups in a batch are all opened, then multiplied,
 * then closed. One loop for all three would have a chain too long for the processor to overlap. */
enum { MOST_BATCH_GROUPS = 8, BATCH_LEAVES = 48 };
_Static_assert(BATCH_LEAVES >= (int)MAX_OPERANDS, "a batch holds at least one group");

typedef struct {
    size_t start, groups;
    size_t width; /* the leaves that a group has in `v`: its inputs, and then perhaps its outputs */
    twiddles w[2][MOST_BATCH_GROUPS]; /* [direction] */
    leaf v[BATCH_LEAVES];
} leaf_batch;
