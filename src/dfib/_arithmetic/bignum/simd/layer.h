/* What an instruction set supplies, besides its count of REGISTERS, the constraint that names a
 * VECTOR_REGISTER, and the type `vec`: LANES doubles, with +, - and *. */

#define INLINE static inline __attribute__((always_inline)) TARGET
#define FUNCTION static TARGET
#define ROLLED _Pragma("GCC unroll 1")
#ifndef UNROLLED /* the sanitizers' builds go without, or would take over ten minutes */
#define UNROLLED _Pragma("GCC unroll 16")
#endif

/* The same bits as integers. */
typedef int64_t lane_bits __attribute__((vector_size(sizeof(vec))));
typedef uint64_t lane_words __attribute__((vector_size(sizeof(vec))));
typedef uint32_t half_words __attribute__((vector_size(sizeof(vec))));

INLINE vec load(const double *from);
INLINE void store(double *to, vec a);
INLINE vec splat(double a);

/* A store to an aligned address, past the caches. Other threads see it after `end_streaming`. */
INLINE void stream(double *to, vec a);
INLINE void end_streaming(void);

/* c + a b and c - a b, rounded once. */
INLINE vec add_product(vec c, vec a, vec b);
INLINE vec sub_product(vec c, vec a, vec b);

/* The larger of `most` and |a|. */
INLINE vec larger_magnitude(vec most, vec a);

/* The lanes of `a` moved up by one, with the top lane of `before` entering at the bottom. */
INLINE vec shift_in(vec before, vec a);

INLINE void transpose(vec v[LANES]);

/* Into the L2 cache. The address may lie past the data, so it is formed as an integer. */
INLINE void prefetch(const double *from, size_t ahead)
{
    __builtin_prefetch((const void *)((uintptr_t)from + ahead * sizeof *from), 0, 2);
}

/* `a`, which the compiler may not use again until it has computed `first`. */
INLINE vec only_after(vec first, vec a)
{
    __asm__("" : "+" VECTOR_REGISTER(a) : VECTOR_REGISTER(first));
    return a;
}
