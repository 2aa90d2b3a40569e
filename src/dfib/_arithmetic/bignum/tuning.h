/* The kernel's sizes and thresholds. Lengths count doubles. */
#ifndef BIG_TUNING_H
#define BIG_TUNING_H

/* Rows are 128, 512, 2048, ... long: the shortest that needs no more rows than its entry here.
 * Few rows waste less on truncation, short ones fit the cache. Longer rows have MAX_ROWS. */
#define MIN_ROW_LENGTH 128
#define MOST_ROWS 16, 32, 128, 256, 256, 256, 1024
#define MAX_ROWS 2048

/* A row up to this long fits the L2 cache beside the next, if it is worked on alone. */
#define CACHED_ROW_LENGTH 32768

/* Rows are padded by up to this much and one cache line, which spreads a tile over the cache. */
#define MAX_PADDING 128

/* A tile of columns aims at TILE_LENGTH, so that it and the next fit in the L2 cache. */
#define TILE_LENGTH 32768
#define MIN_TILE_WIDTH 64
#define MAX_TILE_WIDTH 512

/* Up to this length a product has a matrix for each factor and prime, and so fewer passes. */
#define ROOMY_LENGTH 131072

/* The FFT's rows are as short as FFT_CACHED_ROW places, so that two fit the L2 cache, if that needs
 * no more than FFT_FEW_ROWS of them. Failing that, they are as short as FFT_LONGEST_ROW. */
#define FFT_CACHED_ROW 20000
#define FFT_FEW_ROWS 640
#define FFT_LONGEST_ROW 131072
#define FFT_MOST_ROWS 4096

/* A tile is 64 places wide if it then has no more than this many, and otherwise one stretch. The
 * stretches of all the slices fit the L1 cache. */
#define FFT_TILE_PLACES 8192
#define FFT_STRETCH 32
#define FFT_STRETCH_PITCH (4 * FFT_STRETCH + 8)

/* A pass over columns has this many strips for each thread, and more if they would be too large. */
#define FFT_STRIPS 4
#define FFT_TASK_PLACES 524288

/* From this length, the FFT writes past the caches, which spares reading each line first. */
#define FFT_STREAMED_LENGTH 300000

/* From products of this length, a few coefficients are quicker to transform apart than packed. */
#define UNPACKED_LENGTH 200

/* Tables for a modulus with its own roots cost what they save on products of this length in all. */
#define OWN_FIELD_LENGTH 2048

/* Digits in one task of a linear pass. A multiple of 64, so that tasks start on whole limbs. */
#define CHUNK_LENGTH 4096

/* Each thread takes the same time to start, so k of them pay off from k^2 times this length. */
#define THREAD_LENGTH 2048
#define MAX_THREADS 256

/* A pass over less than this stays on the calling thread. */
#define MIN_SHARED_LENGTH 4096

#define SPIN_NANOSECONDS 200000   /* an idle worker spins this long before it sleeps */
#define POLL_NANOSECONDS 40000000 /* between two calls of the poll function */

#define MAPPED_BYTES ((size_t)128 << 10) /* from here a frugal thread's blocks bypass malloc */
#define HUGE_PAGE_BYTES ((size_t)2 << 20)

#endif
