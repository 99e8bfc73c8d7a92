/* Real is a vector of WIDTH doubles in the kernel, which defines DIM, and one double everywhere else.
 * No operation mixes lanes unless it says so, and the compiler contracts nothing in ISO C, so a cell's bits do not
 * depend on the lane or the rank that it falls in. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef unsigned Lanes; /* a bit for each lane */

#if !defined(DIM)
#define DIM 3
typedef double Real;
typedef bool Mask;
#define Splat(a) ((double)(a))
#define Min(a, b) RealMin(a, b)
#define Max(a, b) RealMax(a, b)
#define Abs(a) fabs(a)
#define Sqrt(a) sqrt(a)
#define Less(a, b) ((a) < (b))
#define Select(mask, a, b) ((mask) ? (a) : (b))
#define Bits(mask) ((Lanes)(mask))
INLINE double RealMin(double a, double b)
{
  return a < b ? a : b;
}
INLINE double RealMax(double a, double b)
{
  return a > b ? a : b;
}

#elif defined(__AVX512F__)
#include <immintrin.h>
enum { WIDTH = 8 };
typedef double Real __attribute__((vector_size(64)));
typedef __mmask8 Mask;
#define Splat _mm512_set1_pd
#define Min _mm512_min_pd
#define Max _mm512_max_pd
#define Abs _mm512_abs_pd
#define Sqrt _mm512_sqrt_pd
#define Fma (Real) _mm512_fmadd_pd
#define Less(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define Select(mask, a, b) _mm512_mask_blend_pd(mask, b, a)
#define Bits(mask) ((Lanes)(mask))
#define FromBits(lanes) ((Mask)(lanes))

#elif defined(__AVX2__)
#include <immintrin.h>
enum { WIDTH = 4 };
typedef double Real __attribute__((vector_size(32)));
typedef __m256i Mask;
#define Splat _mm256_set1_pd
#define Min _mm256_min_pd
#define Max _mm256_max_pd
#define Abs(a) _mm256_andnot_pd(Splat(-0.0), a)
#define Sqrt _mm256_sqrt_pd
#define Fma (Real) _mm256_fmadd_pd
#define Less(a, b) ((Mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define Select(mask, a, b) _mm256_blendv_pd(b, a, (Real)(mask))
#define Bits(mask) ((Lanes)_mm256_movemask_pd((Real)(mask)))
#define FromBits(lanes) _mm256_sllv_epi64(_mm256_set1_epi64x(lanes), (Mask){63, 62, 61, 60})

#else
enum { WIDTH = 2 };
typedef double Real __attribute__((vector_size(16)));
typedef int64_t Mask __attribute__((vector_size(16)));
#define Less(a, b) ((Mask)((a) < (b)))
#define Fma(a, b, c) ((a) * (b) + (c))
INLINE Real Splat(double a)
{
  return (Real){a, a};
}
INLINE Real Select(Mask mask, Real a, Real b)
{
  return (Real)((mask & (Mask)a) | (~mask & (Mask)b));
}
INLINE Real Abs(Real a)
{
  return (Real)((Mask)a & INT64_MAX);
}
INLINE Mask FromBits(Lanes lanes)
{
  return (Mask){-(int64_t)(lanes & 1), -(int64_t)(lanes >> 1 & 1)};
}
#if defined(__SSE2__)
#include <emmintrin.h>
#define Min _mm_min_pd
#define Max _mm_max_pd
#define Sqrt _mm_sqrt_pd
#define Bits(mask) ((Lanes)_mm_movemask_pd((Real)(mask)))
#else
INLINE Real Min(Real a, Real b)
{
  return Select(Less(a, b), a, b);
}
INLINE Real Max(Real a, Real b)
{
  return Select(Less(b, a), a, b);
}
INLINE Real Sqrt(Real a)
{
  return (Real){sqrt(a[0]), sqrt(a[1])};
}
INLINE Lanes Bits(Mask mask)
{
  return (Lanes)((mask[0] & 1) | (mask[1] & 2));
}
#endif
#endif

/* A NaN passes through, so that it is found and not hidden. */
INLINE Real ClipUnit(Real a)
{
  return Min(Splat(1), Max(Splat(0), a));
}
