/* Exact arithmetic on huge integers, by a two-prime number-theoretic transform or a complex FFT.
 *
 * A number is an array of signed digits in base B = 2^k or 10^k, least significant first, each
 * held in a double, with |digit| <= B (1/2 + 2^-12). The slack lets a carry stop at the next
 * digit, so every pass is local: it vectorises, splits across threads and ignores signs.
 * The top digit is nonzero and gives the number's sign; zero has no digits.
 *
 * Nothing here aborts. After a status other than BIG_OK the outputs are undefined, and the
 * context is good only for big_close. docs/exactness.md proves the bounds of the first transform,
 * and says how the second is checked.
 */
#ifndef BIG_H
#define BIG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    BIG_OK,
    BIG_NO_MEMORY,
    BIG_CANCELLED,
    BIG_OUT_OF_RANGE, /* the operands are too long for the radix, or the weights too heavy */
    BIG_INEXACT,      /* the FFT's rounding came too near to doubt */
} big_status;

typedef struct {
    double *digits;
    size_t size;
} big_number;

/* ---- Kernels: one for each instruction set ---- */

typedef struct big_kernel big_kernel;

/* Fills the tables of roots. Call it once, before anything else. */
void big_init(void);

/* The kernel named "avx512", "avx2" or "neon", or NULL if this CPU cannot run it. */
const big_kernel *big_find_kernel(const char *name);

/* ---- Radices ---- */

typedef struct {
    unsigned symbol; /* 2 or 10 */
    unsigned width;  /* B = symbol^width */
} big_radix;

uint64_t big_radix_base(big_radix radix);

/* The most digits that the shorter factor of a product may have, whatever they are. big_multiply
 * and big_mix_squares measure longer factors, and take those whose digits are small enough. */
size_t big_radix_limit(big_radix radix);

/* The widest radix for products whose shorter factor has `length` bits or decimal digits. */
big_radix big_choose_radix(unsigned symbol, uint64_t length);

/* A radix for this length almost surely serves `length`, if the digits are spread evenly. */
uint64_t big_even_length(uint64_t length);

/* The widest radix in which the FFT takes factors of that length, and the most digits in those. */
big_radix big_choose_fft_radix(unsigned symbol, uint64_t length, bool square);
size_t big_fft_limit(big_radix radix, bool square);

/* ---- Contexts: the threads and scratch memory of one computation ---- */

typedef struct big_context big_context;

/* Called now and then on the calling thread; a nonzero answer cancels the operation. `work` counts
 * the doubles that the context's passes have covered: about 3.5 a digit for each transform. */
typedef struct {
    int (*function)(void *argument, double work); /* or NULL */
    void *argument;
} big_poll;

/* NULL if out of memory. Runs on fewer threads if some cannot start. */
big_context *big_open(const big_kernel *kernel, big_radix radix, unsigned threads, big_poll poll);
void big_close(big_context *context);

/* Lets big_multiply and big_mix_squares use the FFT, for factors of nearly one size that are within
 * its limit; or, for tests, `past_limits`. Its results are not proved, so the caller must check
 * them. A coefficient that is as far as BIG_ROUNDING_LIMIT from an integer, or too large to tell,
 * gives BIG_INEXACT. */
#define BIG_ROUNDING_LIMIT 0.3125
void big_use_fft(big_context *context, bool past_limits);
double big_worst_rounding(const big_context *context);

/* For tests: spoil the next product by the FFT. Returns the fault that was still waiting. */
typedef enum { BIG_NO_FAULT, BIG_WRONG_COEFFICIENT, BIG_WRONG_DIGIT } big_fault;
big_fault big_plant_fault(big_fault fault);

/* How many threads pay for themselves on products of `size` digits. */
unsigned big_useful_threads(size_t size);

/* The doubles that an output needs, for a product of factors with `size` digits together. */
size_t big_room(size_t size);
size_t big_room_in(const big_context *context, size_t size); /* which may be more, with the FFT */

/* The bytes of scratch for a ladder that ends in such a product, and transforms up to `operands`
 * numbers together, which is at least 2. Reserving them up front saves regrowing. */
size_t big_scratch_bytes(const big_context *context, size_t size, size_t operands);
big_status big_reserve_scratch(big_context *context, size_t size, size_t operands);
void big_release_scratch(big_context *context);

/* ---- Memory ---- */

/* Aligned to a cache line; NULL on failure. */
void *big_allocate(size_t bytes);
void big_free(void *block);

/* While the calling thread is frugal, its large blocks come straight from the system. That is
 * slower, but malloc would keep them once freed, and leave gaps. Returns the previous setting. */
bool big_be_frugal(bool frugal);

/* Plain malloc, for a block that its next owner will pass to free. */
void *big_malloc(size_t bytes);

/* Faults in a fresh block on all threads, in huge pages where the system has them. */
big_status big_prefault(big_context *context, void *block, size_t bytes);

/* For tests: fail the nth allocation or thread start from now (0: none), and return how many
 * the previous countdown had left; count the blocks from big_allocate not yet freed. */
int64_t big_fail_allocation(int64_t nth);
int64_t big_live_blocks(void);

/* ---- Arithmetic ---- */

/* out = x y, by two transforms a prime if x and y are the same number and three otherwise.
 * out->digits needs big_room(x.size + y.size). x may start at it, and y may lie inside it. */
big_status big_multiply(big_context *context, big_number *out, big_number x, big_number y);

/* pair[i] = weights[i][0] pair[0]^2 + weights[i][1] pair[1]^2, in place. Each needs room for
 * the larger square. The magnitudes in a row of weights sum to at most BIG_MAX_WEIGHT. Up to
 * BIG_UNCARRIED_WEIGHT, in a base of at least 2^BIG_UNCARRIED_BITS, one carry serves for two. */
enum { BIG_MAX_WEIGHT = 256, BIG_UNCARRIED_WEIGHT = 40, BIG_UNCARRIED_BITS = 32 };
big_status big_mix_squares(big_context *context, big_number pair[2], const int weights[2][2]);

/* Weighted sums of the coefficients of (x[0] + x[1] t + ... + x[order - 1] t^(order - 1))^2. */
#define BIG_MAX_ORDER 16
#define BIG_MAX_SUMS (2 * BIG_MAX_ORDER - 1)
typedef struct {
    size_t order, sums;
    double weights[BIG_MAX_SUMS][BIG_MAX_SUMS]; /* [sum][power of t]: integers */
} big_square_sums;

/* out[k] = sum k, by `order` forward transforms a prime and `sums` inverse ones. Each output needs
 * room for the largest square, and may overlap the inputs, except that x[0] may overlap a single
 * output only by starting at it.
 *
 * A sum's load is the total magnitude of its weights, with each counted for every product
 * x[i] x[j] that it covers. It divides big_radix_limit, and may be up to BIG_MAX_LOAD. */
#define BIG_MAX_LOAD (1 << 20)
big_status big_sum_square(big_context *context, big_number *out, const big_number *x,
                          const big_square_sums *sums);

/* One summand of a linear combination: factor * number * B^shift, where factor is a digit. */
typedef struct {
    double factor;
    big_number number;
    size_t shift;
} big_term;

/* out = the sum of the terms, which it must not overlap. It needs the big_room of the longest. */
#define BIG_MAX_TERMS 128
big_status big_combine(big_context *context, big_number *out, const big_term *terms, size_t count);

/* x += y on one thread, for a short y. x needs a digit more than the longer of the two. */
void big_add_short(const big_context *context, big_number *x, big_number y);

/* x modulo the prime of check.h, for the caller to verify. */
big_status big_residue(big_context *context, big_number x, uint64_t *residue);

/* ---- Polynomials whose coefficients are numbers ---- */

/* Coefficient m has the digits from m slot on, and zeros after them. Read as one number, with its
 * slots over half empty, a polynomial is squared by big_multiply. */
enum { BIG_SLOT_STEP = 32 }; /* divides every slot */
typedef struct {
    double *digits;
    size_t slot;
} big_slots;

/* x^order = the sum of weight x^(order - lag), over rising lags. */
typedef struct {
    size_t lag;
    double weight;
} big_lag;

typedef struct {
    size_t order, count;
    const big_lag *lags;
} big_signature;

/* out = in, or x in, modulo the characteristic polynomial. `in` has 2 order - 1 coefficients.
 * `places` is a multiple of BIG_SLOT_STEP that holds every number on the way, and is at most half
 * of out.slot. The weights' magnitudes sum to at most BIG_MAX_FOLD_WEIGHT, and the base is at most
 * 2^BIG_MAX_FOLD_BITS. */
enum { BIG_MAX_FOLD_WEIGHT = 8000, BIG_MAX_FOLD_BITS = 40 };
big_status big_fold(big_context *context, big_slots out, big_slots in, size_t places,
                    big_signature signature, bool times_x);

typedef struct {
    big_number *at;
    size_t count;
} big_polynomial;

/* The coefficient of x^index in top / bottom. The bottom starts with 1, and has no coefficient past
 * the index. The top has as many coefficients, or one fewer; or none, to follow the bottom alone. */
typedef struct {
    big_polynomial top, bottom;
    uint64_t index;
} big_series_term;

/* Rewrites a term whose index is at least 2 as an equal one with half the index. Every coefficient
 * but the bottom's 1 moves into `room`, where they may already be, and which has big_halving_room
 * doubles. The bottom's count, times half the digits in a product, is within big_radix_limit. */
size_t big_halving_room(const big_series_term *term);
big_status big_halve(big_context *context, big_series_term *term, double *room);

/* ---- Polynomials modulo a word ---- */

/* Coefficient i is at[i step], from 0 to the modulus less one. The step is 1 or 2. */
typedef struct {
    const uint64_t *at;
    size_t count, step;
} big_words;

/* The product of two inputs, perhaps times -1, and perhaps times x. */
typedef struct {
    unsigned left, right;
    bool negated, shifted;
} big_summand;

/* `out` takes `length` coefficients from `first` on, of the sum of one or two summands. */
typedef struct {
    uint64_t *out;
    size_t first, length, count;
    big_summand summands[2];
} big_product_sum;

/* By one forward transform a prime for each input, and one inverse for each sum. The outputs may
 * overlap the inputs. The context's radix is not used. */
enum { BIG_MAX_FACTORS = 8, BIG_MAX_PRODUCT_SUMS = 4 };
big_status big_polynomial_sums(big_context *context, uint64_t modulus, const big_words *inputs,
                               size_t input_count, const big_product_sum *sums, size_t count);

/* ---- Many residues at once ---- */

/* Element i of a column is at `first` + i `stride` bytes. */
typedef struct {
    const char *first;
    ptrdiff_t stride;
} big_column;

/* The index and the modulus are uint64_t, and the others int64_t. */
enum { BIG_INDEX, BIG_MODULUS, BIG_W0, BIG_W1, BIG_P, BIG_Q, BIG_COLUMNS };

/* out[i] = W(index) modulo a modulus of at least 1, where W(n) = p W(n-1) - q W(n-2).
 * The context's kernel may be NULL. */
big_status big_horadam_residues(big_context *context, uint64_t *out,
                                const big_column columns[BIG_COLUMNS], size_t count);

/* The same for an order up to BIG_MAX_ORDER. After the index and the modulus, the columns are the
 * signature and then the initial terms. */
big_status big_recurrence_residues(big_context *context, uint64_t *out, const big_column *columns,
                                   size_t order, size_t count);

/* ---- Base 2^k, to and from 64-bit limbs ---- */

/* out needs the big_room of 64 count / k + 2 digits. */
big_status big_from_limbs(big_context *context, big_number *out, const uint64_t *limbs,
                          size_t count, bool negative);

/* Writes |x| to ceil(x.size k / 64) limbs, of which the top ones may be zero. */
big_status big_to_limbs(big_context *context, uint64_t *limbs, big_number x);

/* As big_residue, and the exact division of a multiple of 5, on limbs. */
big_status big_limbs_residue(big_context *context, const uint64_t *limbs, size_t count,
                             uint64_t *residue);
big_status big_divide_by_five(big_context *context, uint64_t *limbs, size_t count);

/* ---- Base 10^k, to and from text ---- */

/* out needs length / k + 2 digits. Runs on one thread, for short texts. */
void big_from_text(const big_context *context, big_number *out, const char *text, size_t length,
                   bool negative);

/* Rewrites x as |x| in digits from 0 to B - 1, good only for big_to_text and big_residue. */
big_status big_normalise(big_context *context, big_number *x);

/* Writes k characters for each ordinary digit of x, most significant first. */
big_status big_to_text(big_context *context, char *text, big_number x);

#endif
