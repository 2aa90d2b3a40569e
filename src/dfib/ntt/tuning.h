/* The kernel's sizes and thresholds. Lengths count doubles. None affects a result. */
#ifndef NTT_TUNING_H
#define NTT_TUNING_H

/* Transforms go depth first down to blocks of this length, which stay in the L1 cache. */
#ifndef BLOCK_LENGTH
#define BLOCK_LENGTH 2048
#endif

/* Rows are 8 * 4^k long. They grow while a product would have more rows than allowed here. */
#define MIN_ROW_LENGTH 128
#ifndef CACHED_ROW_LENGTH
#define CACHED_ROW_LENGTH 32768 /* two such rows fit in the L2 cache */
#endif
#ifndef PREFERRED_ROWS
#define PREFERRED_ROWS 128 /* while rows are shorter than that */
#endif
#define MAX_ROWS 2048

/* Columns are transformed a tile at a time: TILE_LENGTH / rows of them, but no fewer than
 * MIN_TILE_WIDTH, since memory is slow to deliver shorter runs. */
#ifndef TILE_LENGTH
#define TILE_LENGTH 32768
#endif
#ifndef MIN_TILE_WIDTH
#define MIN_TILE_WIDTH 32
#endif
#ifndef PREFETCH_ROWS
#define PREFETCH_ROWS 4
#endif

/* Digits in one task of a linear pass. A multiple of 64, so that tasks start on whole limbs. */
#define CHUNK_LENGTH 4096

/* A thread is started for each this many digits of the product. */
#ifndef DIGITS_PER_THREAD
#define DIGITS_PER_THREAD 16384
#endif
#define MAX_THREADS 256

/* A pass over fewer doubles than this stays on the calling thread. */
#ifndef MIN_SHARED_LENGTH
#define MIN_SHARED_LENGTH 8192
#endif

#define SPIN_NANOSECONDS 200000   /* an idle worker spins this long before it sleeps */
#define POLL_NANOSECONDS 40000000 /* between two calls of the poll function */

#define HUGE_PAGE_BYTES ((size_t)2 << 20)

#endif
