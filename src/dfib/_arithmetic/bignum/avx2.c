/* The vector layer for AVX2 with FMA. */
#include "internal.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL big_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#define REGISTERS 16
#define VECTOR_REGISTER "x"
typedef __m256d vec;

#include "simd/layer.h"

INLINE vec load(const double *from) { return _mm256_loadu_pd(from); }
INLINE void store(double *to, vec a) { _mm256_storeu_pd(to, a); }
INLINE void stream(double *to, vec a) { _mm256_stream_pd(to, a); }
INLINE void end_streaming(void) { _mm_sfence(); }
INLINE vec splat(double a) { return _mm256_set1_pd(a); }
INLINE vec add_product(vec c, vec a, vec b) { return _mm256_fmadd_pd(a, b, c); }
INLINE vec sub_product(vec c, vec a, vec b) { return _mm256_fnmadd_pd(a, b, c); }

INLINE vec larger_magnitude(vec most, vec a)
{
    return _mm256_max_pd(most, _mm256_andnot_pd(splat(-0.0), a));
}

INLINE vec shift_in(vec before, vec a)
{
    return _mm256_shuffle_pd(_mm256_permute2f128_pd(before, a, 0x21), a, 0x5);
}

INLINE void transpose(vec v[LANES])
{
    vec even_top = _mm256_unpacklo_pd(v[0], v[1]), even_bottom = _mm256_unpacklo_pd(v[2], v[3]);
    vec odd_top = _mm256_unpackhi_pd(v[0], v[1]), odd_bottom = _mm256_unpackhi_pd(v[2], v[3]);
    v[0] = _mm256_permute2f128_pd(even_top, even_bottom, 0x20);
    v[1] = _mm256_permute2f128_pd(odd_top, odd_bottom, 0x20);
    v[2] = _mm256_permute2f128_pd(even_top, even_bottom, 0x31);
    v[3] = _mm256_permute2f128_pd(odd_top, odd_bottom, 0x31);
}

#include "simd/kernel.h"
#endif
