/* Exact arithmetic on huge integers by a two-prime number-theoretic transform.
 *
 * A number is an array of signed digits in base B = 2^k or 10^k, least significant first, each
 * held in a double, with |digit| <= B (1/2 + 2^-12). The slack lets a carry stop at the next
 * digit, so every pass is local: it vectorises, splits across threads and ignores signs.
 * The top digit is nonzero and gives the number's sign; zero has no digits.
 *
 * Nothing here aborts. After a status other than NTT_OK the outputs are undefined, and the
 * context is good only for ntt_close. The bounds are proved in docs/exactness.md.
 */
#ifndef NTT_H
#define NTT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    NTT_OK,
    NTT_NO_MEMORY,
    NTT_CANCELLED,
    NTT_OUT_OF_RANGE, /* the operands are too long for the radix, or the weights too heavy */
} ntt_status;

typedef struct {
    double *digits;
    size_t size;
} ntt_number;

/* ---- Kernels: one for each instruction set ---- */

typedef struct ntt_kernel ntt_kernel;

/* Fills the tables of roots. Call it once, before anything else. */
void ntt_init(void);

/* The kernel named "avx512", "avx2" or "neon", or NULL if this CPU cannot run it. */
const ntt_kernel *ntt_find_kernel(const char *name);

/* ---- Radices ---- */

typedef struct {
    unsigned symbol; /* 2 or 10 */
    unsigned width;  /* B = symbol^width */
} ntt_radix;

uint64_t ntt_radix_base(ntt_radix radix);

/* The most digits that the shorter factor of a product may have, whatever they are. ntt_multiply
 * and ntt_mix_squares measure longer factors, and take those whose digits are small enough. */
size_t ntt_radix_limit(ntt_radix radix);

/* The widest radix for products whose shorter factor has `length` bits or decimal digits. */
ntt_radix ntt_choose_radix(unsigned symbol, uint64_t length);

/* A radix for this length almost surely serves `length`, if the digits are spread evenly. */
uint64_t ntt_even_length(uint64_t length);

/* ---- Contexts: the threads and scratch memory of one computation ---- */

typedef struct ntt_context ntt_context;

/* Called now and then on the calling thread; a nonzero answer cancels the operation. `work` counts
 * the doubles that the context's passes have covered: about 3.5 a digit for each transform. */
typedef struct {
    int (*function)(void *argument, double work); /* or NULL */
    void *argument;
} ntt_poll;

/* NULL if out of memory. Runs on fewer threads if some cannot start. */
ntt_context *ntt_open(const ntt_kernel *kernel, ntt_radix radix, unsigned threads, ntt_poll poll);
void ntt_close(ntt_context *context);

/* How many threads pay for themselves on products of `size` digits. */
unsigned ntt_useful_threads(size_t size);

/* The doubles that an output needs, for a product of factors with `size` digits together. */
size_t ntt_room(size_t size);

/* The bytes of scratch for a ladder that ends in such a product, and transforms up to `operands`
 * numbers together, which is at least 2. Reserving them up front saves regrowing. */
size_t ntt_scratch_bytes(size_t size, size_t operands, unsigned threads);
ntt_status ntt_reserve_scratch(ntt_context *context, size_t size, size_t operands);
void ntt_release_scratch(ntt_context *context);

/* ---- Memory ---- */

/* Aligned to a cache line; NULL on failure. */
void *ntt_allocate(size_t bytes);
void ntt_free(void *block);

/* While the calling thread is frugal, its large blocks come straight from the system. That is
 * slower, but malloc would keep them once freed, and leave gaps. Returns the previous setting. */
bool ntt_be_frugal(bool frugal);

/* Plain malloc, for a block that its next owner will pass to free. */
void *ntt_malloc(size_t bytes);

/* Faults in a fresh block on all threads, in huge pages where the system has them. */
ntt_status ntt_prefault(ntt_context *context, void *block, size_t bytes);

/* For tests: fail the nth allocation or thread start from now (0: none), and return how many
 * the previous countdown had left; count the blocks from ntt_allocate not yet freed. */
int64_t ntt_fail_allocation(int64_t nth);
int64_t ntt_live_blocks(void);

/* ---- Arithmetic ---- */

/* out = x y, by two transforms a prime if x and y are the same number and three otherwise.
 * out->digits needs ntt_room(x.size + y.size). x may start at it, and y may lie inside it. */
ntt_status ntt_multiply(ntt_context *context, ntt_number *out, ntt_number x, ntt_number y);

/* pair[i] = weights[i][0] pair[0]^2 + weights[i][1] pair[1]^2, in place. Each needs room for
 * the larger square. The magnitudes in a row of weights sum to at most NTT_MAX_WEIGHT. Up to
 * NTT_UNCARRIED_WEIGHT, in a base of at least 2^NTT_UNCARRIED_BITS, one carry serves for two. */
enum { NTT_MAX_WEIGHT = 256, NTT_UNCARRIED_WEIGHT = 40, NTT_UNCARRIED_BITS = 32 };
ntt_status ntt_mix_squares(ntt_context *context, ntt_number pair[2], const int weights[2][2]);

/* Weighted sums of the coefficients of (x[0] + x[1] t + ... + x[order - 1] t^(order - 1))^2. */
#define NTT_MAX_ORDER 16
#define NTT_MAX_SUMS (2 * NTT_MAX_ORDER - 1)
typedef struct {
    size_t order, sums;
    double weights[NTT_MAX_SUMS][NTT_MAX_SUMS]; /* [sum][power of t]: integers */
} ntt_square_sums;

/* out[k] = sum k, by `order` forward transforms a prime and `sums` inverse ones. Each output needs
 * room for the largest square, and may overlap the inputs, except that x[0] may overlap a single
 * output only by starting at it.
 *
 * A sum's load is the total magnitude of its weights, with each counted for every product
 * x[i] x[j] that it covers. It divides ntt_radix_limit, and may be up to NTT_MAX_LOAD. */
#define NTT_MAX_LOAD (1 << 20)
ntt_status ntt_sum_square(ntt_context *context, ntt_number *out, const ntt_number *x,
                          const ntt_square_sums *sums);

/* One summand of a linear combination: factor * number * B^shift, where factor is a digit. */
typedef struct {
    double factor;
    ntt_number number;
    size_t shift;
} ntt_term;

/* out = the sum of the terms, which it must not overlap. It needs the ntt_room of the longest. */
#define NTT_MAX_TERMS 128
ntt_status ntt_combine(ntt_context *context, ntt_number *out, const ntt_term *terms, size_t count);

/* x += y on one thread, for a short y. x needs a digit more than the longer of the two. */
void ntt_add_short(const ntt_context *context, ntt_number *x, ntt_number y);

/* x modulo the prime of check.h, for the caller to verify. */
ntt_status ntt_residue(ntt_context *context, ntt_number x, uint64_t *residue);

/* ---- Polynomials whose coefficients are numbers ---- */

/* Coefficient m has the digits from m slot on, and zeros after them. Read as one number, with its
 * slots over half empty, a polynomial is squared by ntt_multiply. */
enum { NTT_SLOT_STEP = 32 }; /* divides every slot */
typedef struct {
    double *digits;
    size_t slot;
} ntt_slots;

/* x^order = the sum of weight x^(order - lag), over rising lags. */
typedef struct {
    size_t lag;
    double weight;
} ntt_lag;

typedef struct {
    size_t order, count;
    const ntt_lag *lags;
} ntt_rule;

/* out = in, or x in, modulo the rule. `in` has 2 order - 1 coefficients. `places` is a multiple of
 * NTT_SLOT_STEP that holds every number on the way, and is at most half of out.slot. The weights'
 * magnitudes sum to at most NTT_MAX_FOLD_WEIGHT, and the base is at most 2^NTT_MAX_FOLD_BITS. */
enum { NTT_MAX_FOLD_WEIGHT = 8000, NTT_MAX_FOLD_BITS = 40 };
ntt_status ntt_fold(ntt_context *context, ntt_slots out, ntt_slots in, size_t places,
                    ntt_rule rule, bool times_x);

typedef struct {
    ntt_number *at;
    size_t count;
} ntt_polynomial;

/* The coefficient of x^index in top / bottom. The bottom starts with 1, and has no coefficient past
 * the index. The top has as many coefficients, or one fewer; or none, to follow the bottom alone. */
typedef struct {
    ntt_polynomial top, bottom;
    uint64_t index;
} ntt_series_term;

/* Rewrites a term whose index is at least 2 as an equal one with half the index. Every coefficient
 * but the bottom's 1 moves into `room`, where they may already be, and which has ntt_halving_room
 * doubles. The bottom's count, times half the digits in a product, is within ntt_radix_limit. */
size_t ntt_halving_room(const ntt_series_term *term);
ntt_status ntt_halve(ntt_context *context, ntt_series_term *term, double *room);

/* ---- Polynomials modulo a word ---- */

/* Coefficient i is at[i step], from 0 to the modulus less one. The step is 1 or 2. */
typedef struct {
    const uint64_t *at;
    size_t count, step;
} ntt_words;

/* The product of two inputs, perhaps times -1, and perhaps times x. */
typedef struct {
    unsigned left, right;
    bool negated, shifted;
} ntt_summand;

/* `out` takes `length` coefficients from `first` on, of the sum of one or two summands. */
typedef struct {
    uint64_t *out;
    size_t first, length, count;
    ntt_summand summands[2];
} ntt_product_sum;

/* By one forward transform a prime for each input, and one inverse for each sum. The outputs may
 * overlap the inputs. The context's radix is not used. */
enum { NTT_MAX_FACTORS = 8, NTT_MAX_PRODUCT_SUMS = 4 };
ntt_status ntt_polynomial_sums(ntt_context *context, uint64_t modulus, const ntt_words *inputs,
                               size_t input_count, const ntt_product_sum *sums, size_t count);

/* ---- Many residues at once ---- */

/* Element i of a column is at `first` + i `stride` bytes. */
typedef struct {
    const char *first;
    ptrdiff_t stride;
} ntt_column;

/* The index and the modulus are uint64_t, and the others int64_t. */
enum { NTT_INDEX, NTT_MODULUS, NTT_W0, NTT_W1, NTT_P, NTT_Q, NTT_COLUMNS };

/* out[i] = W(index) modulo a modulus of at least 1, where W(n) = p W(n-1) - q W(n-2).
 * The context's kernel may be NULL. */
ntt_status ntt_horadam_residues(ntt_context *context, uint64_t *out,
                                const ntt_column columns[NTT_COLUMNS], size_t count);

/* The same for an order up to NTT_MAX_ORDER. After the index and the modulus, the columns are the
 * signature and then the initial terms. */
ntt_status ntt_recurrence_residues(ntt_context *context, uint64_t *out, const ntt_column *columns,
                                   size_t order, size_t count);

/* ---- Base 2^k, to and from 64-bit limbs ---- */

/* out needs the ntt_room of 64 count / k + 2 digits. */
ntt_status ntt_from_limbs(ntt_context *context, ntt_number *out, const uint64_t *limbs,
                          size_t count, bool negative);

/* Writes |x| to ceil(x.size k / 64) limbs, of which the top ones may be zero. */
ntt_status ntt_to_limbs(ntt_context *context, uint64_t *limbs, ntt_number x);

/* As ntt_residue, and the exact division of a multiple of 5, on limbs. */
ntt_status ntt_limbs_residue(ntt_context *context, const uint64_t *limbs, size_t count,
                             uint64_t *residue);
ntt_status ntt_divide_by_five(ntt_context *context, uint64_t *limbs, size_t count);

/* ---- Base 10^k, to and from text ---- */

/* out needs length / k + 2 digits. Runs on one thread, for short texts. */
void ntt_from_text(const ntt_context *context, ntt_number *out, const char *text, size_t length,
                   bool negative);

/* Rewrites x as |x| in digits from 0 to B - 1, good only for ntt_to_text and ntt_residue. */
ntt_status ntt_normalise(ntt_context *context, ntt_number *x);

/* Writes k characters for each ordinary digit of x, most significant first. */
ntt_status ntt_to_text(ntt_context *context, char *text, ntt_number x);

#endif
