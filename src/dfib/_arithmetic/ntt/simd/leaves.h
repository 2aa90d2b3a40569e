/* The last two levels of the transform, and the products of the linear polynomials that they leave.
 *
 * Leaves are turned on their side, one to a lane, so that these steps need no shuffles.
 */

#define LEAF_LENGTH 8

/* Loads LANES leaves, one to a lane, and splits each into four linear polynomials. */
INLINE void open_leaves(vec v[LEAF_LENGTH], const double *x, twiddles w, prime p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += LANES) {
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            v[k + lane] = load(x + lane * LEAF_LENGTH + k);
        transpose(v + k);
    }
    butterfly4(FORWARD, EAGER, v, 2, w, p);
    butterfly4(FORWARD, EAGER, v + 1, 2, w, p);
}

INLINE void close_leaves(double *x, vec v[LEAF_LENGTH], twiddles w, prime p)
{
    butterfly4(INVERSE, THOROUGH, v, 2, w, p);
    butterfly4(INVERSE, THOROUGH, v + 1, 2, w, p);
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

/* a = a b modulo x^2 - w.left, x^2 + w.left, x^2 - w.right and x^2 + w.right.
 * That is cheaper than one more level each way, and needs no new twiddles. */
INLINE void multiply_linear(vec a[LEAF_LENGTH], const vec b[LEAF_LENGTH], bool square, twiddles w,
                            prime p)
{
    UNROLLED for (size_t k = 0; k < LEAF_LENGTH; k += 2) {
        factor b0 = factor_of(b[k], p), b1 = factor_of(b[k + 1], p);
        vec low = mul_mod(a[k], b0, p), cross = mul_mod(a[k], b1, p);
        vec high = mul_mod(mul_mod(a[k + 1], b1, p), k < 4 ? w.left : w.right, p);
        a[k + 1] = cross + (square ? cross : mul_mod(a[k + 1], b0, p));
        a[k] = k % 4 == 0 ? low + high : low - high;
    }
}
