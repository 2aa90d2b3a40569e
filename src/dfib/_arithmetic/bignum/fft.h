/* What the files of the complex FFT share. fft.c has the idea. */
#ifndef BIG_FFT_H
#define BIG_FFT_H

#include "bignum.h"

enum {
    FFT_RADIX = 8,                     /* the most children of a node */
    FFT_GROUP = FFT_RADIX * FFT_RADIX, /* the places that the last two levels take together */
    FFT_PLANES = 4,                    /* doubles for each place: two halves, both complex */
    FFT_MAX_LEVELS = 14,
};

/* ---- fft_plan.c ---- */

typedef struct {
    size_t length; /* the places in the transform; a factor has at most so many digits */
    size_t levels; /* above the groups */
    size_t radix[FFT_MAX_LEVELS];
    size_t part[FFT_MAX_LEVELS]; /* the places in a child */
    size_t column_levels;
    size_t rows, slice_rows; /* in all, and under each child of the root */
    size_t row_length;       /* in places */
    size_t stride;           /* a row in doubles, with its padding */
    size_t tile_width;       /* in places */
    size_t tile_pitch, tile_slice; /* doubles in a row and in a slice of a tile's buffer */
} fft_plan;

/* For factors of up to so many digits. The length never falls as they grow. */
fft_plan fft_plan_for(size_t digits);

/* A digit of factor i is cut at cuts[i] into low + T high. T divides both cuts, and the base
 * divides their product, so that a product's coefficients are integers. */
typedef struct {
    double unit; /* T */
    double cuts[2];
} fft_cutting;

fft_cutting fft_cutting_for(big_radix, bool square);

/* A product's parts of the scratch, in doubles. */
typedef struct {
    size_t tables, matrix, matrices;
    size_t buffer; /* for each thread */
    size_t strips; /* the tasks of a pass over columns, each of which has `seams` */
    size_t strip_width, seams;
    size_t total;
    bool in_turns; /* two factors share one matrix, and borrow from the output */
} fft_layout;

fft_layout fft_layout_for(const fft_plan *, size_t inputs, size_t outputs, unsigned threads);

/* Whether the FFT is the better transform for factors of these sizes. */
bool fft_suits(size_t shorter, size_t longer);

/* The doubles that an output needs for the factors to take turns; or 0, if they do not. */
size_t fft_room(size_t size);

/* In doubles, for a ladder that ends in a product of `size` digits. */
size_t fft_scratch_length(size_t size, unsigned threads);

/* ---- simd/ ---- */

typedef struct {
    double re[FFT_RADIX], im[FFT_RADIX];
} fft_roots;

typedef struct {
    fft_roots group[FFT_RADIX]; /* e(j k / 64) */
    fft_roots top[FFT_RADIX];   /* for each slice, the weights of the real digits */
    fft_roots columns[];        /* the twiddles of the nodes above the rows, depth by depth */
} fft_tables;

typedef struct {
    fft_plan plan;
    fft_tables *tables;
    size_t inputs, outputs; /* one square; two squares, which are mixed; or two factors and one */
    double *matrices[2];    /* of the outputs */
    double *out[2];
    size_t size; /* the digits wanted in each output */
    double weights[2][2];
    double base;
    fft_cutting cutting;
    bool streams; /* its matrices are too large for the caches */
} fft_product;

/* Some consecutive children of the root, and where each input has its rows for them. */
typedef struct {
    size_t first, count;
    double *matrices[2];
} fft_slices;

/* A factor, and where its digits are cut. */
typedef struct {
    big_number number;
    double cut;
} fft_factor;

/* What one line of a strip carries into the next digit, in each output. */
typedef double fft_seam[2];

/* ---- fft.c ---- */

/* With weights, the two outputs are those mixtures of the two squares. */
big_status fft_convolve(big_context *, big_number *out, const big_number *numbers, size_t inputs,
                        const int (*weights)[2]);

#endif
