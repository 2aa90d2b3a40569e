/* The vector layer for AVX-512F. */
#include "internal.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define KERNEL big_avx512
#define TARGET __attribute__((target("avx512f")))
#define LANES 8
#define REGISTERS 32
#define VECTOR_REGISTER "v"
typedef __m512d vec;

#include "simd/layer.h"

INLINE vec load(const double *from) { return _mm512_loadu_pd(from); }
INLINE void store(double *to, vec a) { _mm512_storeu_pd(to, a); }
INLINE void stream(double *to, vec a) { _mm512_stream_pd(to, a); }
INLINE void end_streaming(void) { _mm_sfence(); }
INLINE vec splat(double a) { return _mm512_set1_pd(a); }
INLINE vec add_product(vec c, vec a, vec b) { return _mm512_fmadd_pd(a, b, c); }
INLINE vec sub_product(vec c, vec a, vec b) { return _mm512_fnmadd_pd(a, b, c); }
INLINE vec larger_magnitude(vec most, vec a) { return _mm512_max_pd(most, _mm512_abs_pd(a)); }

INLINE vec shift_in(vec before, vec a)
{
    return (vec)_mm512_alignr_epi64((__m512i)a, (__m512i)before, 7);
}

INLINE void transpose(vec v[LANES])
{
    vec pairs[8], quads[8];
    UNROLLED for (int i = 0; i < 4; i++) {
        pairs[i] = _mm512_unpacklo_pd(v[2 * i], v[2 * i + 1]);
        pairs[i + 4] = _mm512_unpackhi_pd(v[2 * i], v[2 * i + 1]);
    }
    UNROLLED for (int i = 0; i < 4; i++) {
        quads[i] = _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0x88);
        quads[i + 4] = _mm512_shuffle_f64x2(pairs[2 * i], pairs[2 * i + 1], 0xdd);
    }
    UNROLLED for (int i = 0; i < 4; i++) {
        v[i] = _mm512_shuffle_f64x2(quads[2 * i], quads[2 * i + 1], 0x88);
        v[i + 4] = _mm512_shuffle_f64x2(quads[2 * i], quads[2 * i + 1], 0xdd);
    }
}

#include "simd/kernel.h"
#endif
