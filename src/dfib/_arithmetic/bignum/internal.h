/* What the kernel's files share. */
#ifndef BIG_INTERNAL_H
#define BIG_INTERNAL_H

#include "bignum.h"
#include "fft.h"
#include "tuning.h"

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#error "the kernel is exact only if floating-point operations are not reassociated"
#endif

#if defined(__AARCH64EB__)
#error "the conversions to limbs and to text assume a little-endian CPU"
#endif

/* 10^9 <= B <= 2^43 keeps every sum in the carry passes exact, and every carry within the slack. */
enum { MIN_BITS = 31, MAX_BITS = 43, MIN_DECIMALS = 9, MAX_DECIMALS = 13 };

/* Digits that a factor may gain over its true length, from signed digits and small weights. */
enum { SPARE_DIGITS = 4 };

__extension__ typedef unsigned __int128 uint128;

#define CACHE_LINE 64
#define MAX_LANES 8 /* doubles in the widest vector */

static inline size_t min_size(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t max_size(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }
static inline size_t log_2(size_t power) { return (size_t)__builtin_ctzll(power); }
static inline size_t round_up(size_t a, size_t b) { return ceil_div(a, b) * b; }

static inline uint64_t largest_digit(uint64_t base) { return base / 2 + (base >> 12); }

static inline void trim(big_number *x)
{
    while (x->size > 0 && x->digits[x->size - 1] == 0)
        x->size--;
}

/* The digits that one task of a linear pass covers. */
typedef struct {
    size_t begin, end;
} span;

static inline span chunk_span(size_t chunk, size_t size)
{
    return (span){chunk * CHUNK_LENGTH, min_size((chunk + 1) * CHUNK_LENGTH, size)};
}

/* ---- field.c: the primes and their roots of unity ---- */

/* 11 * 2^43 + 1 and 9 * 2^43 + 1. With so few bits in p - 1, its product by a quotient is exact,
 * which takes a third off each modular product (simd/modular.h). */
#define PRIME_0 UINT64_C(0x580000000001)
#define PRIME_1 UINT64_C(0x480000000001)
#define TWO_ADICITY 43

#define TABLE_NODES (MAX_ROWS / 4)

enum { NODE, LEFT, RIGHT }; /* w(j), w(2j) and w(2j + 1) */
enum { VALUE, QUOTIENT };   /* w, and w / p rounded */

/* The twiddles w(j) of simd/butterflies.h, or their inverses, as residues of least magnitude. */
typedef struct {
    /* Padded, so that the six entries for one node fall in different sets of the cache. */
    _Alignas(CACHE_LINE) double of[3][2][TABLE_NODES + MAX_LANES];
    double root[TWO_ADICITY + MAX_LANES]; /* w(2^j), then zeros for a vector to overrun */
} twiddle_table;

typedef struct {
    twiddle_table forward, inverse;
    double prime, reciprocal;
} field;

extern field ntt_fields[2];

/* A modulus m = c 2^k + 1 may serve in place of the two primes, if k and m c are within these. */
enum { LEAST_TWO_ADICITY = 12, FIELD_PRODUCT_BITS = 48 };

/* Whether m has that form, with a k that is enough for products of `size` digits. */
bool ntt_has_roots_for(uint64_t m, size_t size);

/* For such a modulus. Fails for most that are not prime. */
bool ntt_fill_field(field *, uint64_t m);

/* ---- plan.c: a product laid out as a matrix ---- */

typedef struct {
    size_t row_length;
    size_t stride;     /* a row with its padding, which spreads a tile over the cache */
    size_t rows;       /* those that the product fills */
    size_t tree_rows;  /* rounded up to a power of two */
    size_t tile_width; /* columns transformed together */
} ntt_plan;

typedef struct {
    double *values;
    size_t stride;
} matrix;

/* How many products of two numbers up to `digit` a coefficient may be the sum of. */
size_t ntt_most_summands(uint64_t digit);

ntt_plan ntt_plan_for(size_t size);
size_t ntt_tile_room(size_t size);

/* ---- simd/: the vector code, compiled once for each instruction set ---- */

/* A weighted sum of residues is exact as it stands, up to LIGHT_LOAD; or if they are first reduced,
 * up to MODERATE_WEIGHT; or if they are first cut in two. */
typedef enum { LIGHT, MODERATE, HEAVY } weighing;
enum { LIGHT_LOAD = 48, MODERATE_WEIGHT = 80, SUMS_ABREAST = 4 };

/* Of the inputs and of the outputs, the first so many are N's, and the rest are Q's after its 1. */
typedef struct {
    size_t top_inputs, top_outputs;
    bool odd;
} halving_shape;

enum { MAX_OPERANDS = 2 * BIG_MAX_ORDER + 1 }; /* the most inputs, or outputs */

/* What becomes of the transformed numbers. */
typedef struct {
    enum { MULTIPLY, SQUARE_EACH, SUM_SQUARE, SUM_PRODUCTS, HALVE } kind;
    size_t inputs, outputs;
    const big_square_sums *sums;     /* for SUM_SQUARE */
    weighing weighing;               /* of those */
    const uint32_t *used;            /* for each SUMS_ABREAST, the powers with a weight */
    const big_product_sum *products; /* for SUM_PRODUCTS */
    size_t shift;                    /* the places by which those may be shifted */
    halving_shape halving;           /* for HALVE */
    const field *own_field;          /* to be used in place of the two primes; or NULL */
    bool measured;                   /* the one or two inputs are too long for just any digits */
} pointwise;

/* The step from residues back to digits, for one product or for two that are then mixed. */
typedef struct {
    size_t products;
    const double *residues[2][2]; /* [product][prime] */
    size_t row_shift, row_padding; /* of those matrices: log2(row_length), stride - row_length */
    const field *own_field;        /* as in `pointwise`; its residues are those of prime 0 */
    double *out[2];
    double weights[2][2];
    bool carried_first; /* before they are mixed, as well as after */
    unsigned doublings; /* the inverse transform leaves a factor 2^doublings */
    double base;
} recombination;

typedef struct {
    big_slots out, in;
    big_signature signature;
    bool times_x;
    double base;
} folding;

/* Sequences of order two, one to a lane, with moduli below 2^LANE_BITS and the rest reduced. */
enum { BATCH_LENGTH = 32, LANE_BITS = 48 };

typedef struct {
    uint64_t index[BATCH_LENGTH]; /* shifted, so that the first of `steps` bits is the top one */
    double modulus[BATCH_LENGTH], w0[BATCH_LENGTH], w1[BATCH_LENGTH];
    double p[BATCH_LENGTH], q[BATCH_LENGTH];
    double value[BATCH_LENGTH]; /* the result: of either sign, and smaller than the modulus */
    unsigned steps;
    bool fibonacci; /* p = 1 and q = -1 throughout */
} batch;

/* The same for any order. */
typedef struct {
    uint64_t index[BATCH_LENGTH];
    double modulus[BATCH_LENGTH];
    double signature[BIG_MAX_ORDER][BATCH_LENGTH], initial[BIG_MAX_ORDER][BATCH_LENGTH];
    double value[BATCH_LENGTH];
    unsigned steps;
    size_t order;
} recurrence_batch;

enum { PERIOD = 8 }; /* so many binary digits fill whole bytes */

struct big_kernel {
    /* Adds the squares of the digits that it reads to `squares`, unless that is NULL. */
    void (*forward_columns)(const field *, const ntt_plan *, matrix, big_number x, size_t column,
                            double *spill, double *squares);
    void (*convolve_row)(const field *, const ntt_plan *, const pointwise *, const matrix *inputs,
                         const matrix *outputs, size_t row);
    void (*inverse_columns)(const field *, const ntt_plan *, matrix, size_t column, double *spill);
    void (*recombine)(const recombination *, span);
    void (*combine)(double *out, const big_term *, size_t count, double base, span);
    double (*normalise)(double *out, big_number x, double sign, double base, double borrow);
    double (*pack)(char *bytes, big_number x, size_t width, double sign, double borrow);
    void (*unpack)(double *digits, const char *bytes, size_t length, size_t width, double sign,
                   span);
    void (*print)(char *text, const double *digits, size_t count, unsigned width);
    void (*horadam_lanes)(batch *);
    void (*recurrence_lanes)(recurrence_batch *);
    void (*coefficients)(const recombination *, span, double *r, double *t);
    void (*coefficients_modulo)(const recombination *, span, uint64_t m, uint64_t *out);
    void (*words_as_digits)(double *digits, big_words, uint64_t m, span);
    void (*fold)(const folding *, span, double *work);

    void (*fft_fill_tables)(const fft_product *);
    void (*fft_forward_columns)(const fft_product *, const fft_slices *, size_t input, fft_factor,
                                span columns, double *buffer);
    void (*fft_convolve_row)(const fft_product *, const fft_slices *, size_t row);
    double (*fft_inverse_columns)(const fft_product *, span columns, double *buffer, fft_seam *);
    void (*fft_sew)(const fft_product *, size_t column, fft_seam *);
};

extern const big_kernel big_avx512, big_avx2, big_neon;

/* ---- team.c: threads ---- */

typedef struct team team;
typedef void (*task_function)(const void *job, size_t task, unsigned thread);

team *big_team_start(unsigned threads, big_poll poll);
void big_team_stop(team *);
unsigned big_team_size(const team *);

/* Runs tasks 0 to count - 1, which together touch `length` doubles. */
big_status big_team_run(team *, task_function, const void *job, size_t count, size_t length);

/* ---- memory.c ---- */

bool big_allocation_allowed(void);

/* ---- context.c ---- */

enum { CHECK_GROUP = 64 }; /* digits that go into a residue with one reduction */

typedef struct {
    double *values;
    size_t length;
} buffer;

struct big_context {
    const big_kernel *kernel;
    big_radix radix;
    int64_t base;
    size_t limit;         /* the radix's */
    size_t fft_limits[2]; /* the same for the FFT, [square]; or 0, to keep to the primes */
    double worst_rounding;
    team *team;
    buffer scratch;
    buffer operands; /* polynomials as digits */
    field *own_field; /* of `own_modulus`; or NULL, if that has none */
    uint64_t own_modulus;
    uint64_t own_length; /* of the products so far that could have used such a field */
    int64_t check_powers[CHECK_GROUP + 1]; /* of the base; zeros until they are needed */
};

/* Its contents may be lost. */
big_status big_grow(big_context *, buffer *, size_t length);

/* ---- product.c ---- */

/* A pointwise step's outputs modulo each prime, in the scratch. */
typedef struct {
    recombination shared; /* how they lie there */
    const double *residues[MAX_OPERANDS][2];
    size_t length; /* of each */
} convolution;

/* The three passes of the transform, for outputs of `size` digits. With one output, a `spare`
 * block of its big_room saves scratch. */
big_status ntt_convolve(big_context *, convolution *out, const big_number *numbers, pointwise,
                        size_t size, double *spare);

/* The fourth pass: the lowest `size` digits of `count` outputs. Each needs room up to a multiple of
 * BIG_SLOT_STEP. */
big_status ntt_carry(big_context *, const convolution *, big_number *out, size_t count, size_t size);

#define TRY(call)                    \
    do {                             \
        big_status status_ = (call); \
        if (status_ != BIG_OK)       \
            return status_;          \
    } while (0)

#endif
