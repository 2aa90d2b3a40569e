/* The vector layer for NEON on AArch64. */
#include "internal.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define KERNEL big_neon
#define TARGET
#define LANES 2
#define REGISTERS 32
#define VECTOR_REGISTER "w"
typedef float64x2_t vec;

#include "simd/layer.h"

INLINE vec load(const double *from) { return vld1q_f64(from); }
INLINE void store(double *to, vec a) { vst1q_f64(to, a); }
INLINE void stream(double *to, vec a) { store(to, a); }
INLINE void end_streaming(void) {}
INLINE vec splat(double a) { return vdupq_n_f64(a); }
INLINE vec add_product(vec c, vec a, vec b) { return vfmaq_f64(c, a, b); }
INLINE vec sub_product(vec c, vec a, vec b) { return vfmsq_f64(c, a, b); }
INLINE vec larger_magnitude(vec most, vec a) { return vmaxq_f64(most, vabsq_f64(a)); }
INLINE vec shift_in(vec before, vec a) { return vextq_f64(before, a, 1); }

INLINE void transpose(vec v[LANES])
{
    vec firsts = vzip1q_f64(v[0], v[1]);
    v[1] = vzip2q_f64(v[0], v[1]);
    v[0] = firsts;
}

#include "simd/kernel.h"
#endif
