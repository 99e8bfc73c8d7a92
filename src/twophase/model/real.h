/* Real is a vector of WIDTH doubles in the kernel, which defines DIM, and one double everywhere else.
 * No operation mixes lanes unless it says so, and the compiler contracts nothing in ISO C, so a cell's bits do not
 * depend on the lane or the rank that it falls in. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")
#define NO_UNROLL _Pragma("GCC unroll 1")

typedef unsigned Lanes; /* a bit for each lane */

#if !defined(DIM)
#define DIM 3
#define SCALAR
typedef double Real;
typedef bool Mask;
#define Splat(a) ((double)(a))
#define Min(a, b) RealMin(a, b)
#define Max(a, b) RealMax(a, b)
#define Abs(a) fabs(a)
#define Sqrt(a) sqrt(a)
#define Exp(a) exp(a)
#define Log(a) log(a)
#define Less(a, b) isless(a, b)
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
#define Splat(a) ((Real)_mm512_set1_pd(a))
#define Min(a, b) ((Real)_mm512_min_pd(a, b))
#define Max(a, b) ((Real)_mm512_max_pd(a, b))
#define Abs(a) ((Real)_mm512_abs_pd(a))
#define Sqrt(a) ((Real)_mm512_sqrt_pd(a))
#define Fma(a, b, c) ((Real)_mm512_fmadd_pd(a, b, c))
#define Less(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define Select(mask, a, b) ((Real)_mm512_mask_blend_pd(mask, b, a))
#define Bits(mask) ((Lanes)(mask))
#define FromBits(lanes) ((Mask)(lanes))
#define EACH_LANE(F, d)                                                    \
  {                                                                        \
    F(0, d), F(1, d), F(2, d), F(3, d), F(4, d), F(5, d), F(6, d), F(7, d) \
  }

#elif defined(__AVX2__)
#include <immintrin.h>
enum { WIDTH = 4 };
typedef double Real __attribute__((vector_size(32)));
typedef int64_t Mask __attribute__((vector_size(32)));
#define Splat(a) ((Real)_mm256_set1_pd(a))
#define Min(a, b) ((Real)_mm256_min_pd(a, b))
#define Max(a, b) ((Real)_mm256_max_pd(a, b))
#define Abs(a) ((Real)_mm256_andnot_pd(Splat(-0.0), a))
#define Sqrt(a) ((Real)_mm256_sqrt_pd(a))
#define Fma(a, b, c) ((Real)_mm256_fmadd_pd(a, b, c))
#define Less(a, b) ((Mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define Select(mask, a, b) ((Real)_mm256_blendv_pd(b, a, (Real)(mask)))
#define Bits(mask) ((Lanes)_mm256_movemask_pd((Real)(mask)))
#define FromBits(lanes) ((Mask)_mm256_sllv_epi64(_mm256_set1_epi64x(lanes), (__m256i){63, 62, 61, 60}))
#define EACH_LANE(F, d)                \
  {                                    \
    F(0, d), F(1, d), F(2, d), F(3, d) \
  }

#else
enum { WIDTH = 2 };
typedef double Real __attribute__((vector_size(16)));
typedef int64_t Mask __attribute__((vector_size(16)));
#define Less(a, b) ((Mask)((a) < (b)))
#define Fma(a, b, c) ((a) * (b) + (c))
#define EACH_LANE(F, d) \
  {                     \
    F(0, d), F(1, d)    \
  }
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
#define Min(a, b) ((Real)_mm_min_pd(a, b))
#define Max(a, b) ((Real)_mm_max_pd(a, b))
#define Sqrt(a) ((Real)_mm_sqrt_pd(a))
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

#if !defined(SCALAR)
typedef uint64_t Word __attribute__((vector_size(sizeof(Real))));

enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };
/* Adding it rounds to a whole number, which then stands in the low bits. */
static const double roundingShift = 0x1.8p52;
/* ln 2 in two parts; the first has so few bits that its product with an exponent is exact. */
static const double ln2High = 0x1.62e42fep-1, ln2Low = 0x1.f473de6af278fp-30;

/* To round-off, for |x| < 700: 2^n times a Taylor series in the remainder, which is below ln 2 / 2. */
static inline Real Exp(Real x)
{
  const Real shifted = x * M_LOG2E + roundingShift;
  const Real n = shifted - roundingShift;
  const Real remainder = (x - n * ln2High) - n * ln2Low;
  Real series = Splat(1);
  UNROLL for (int k = 12; k > 0; k--) series = Fma(series, remainder * (1. / k), Splat(1));
  return series * (Real)(((Word)shifted + EXPONENT_BIAS) << MANTISSA_BITS);
}

/* To round-off, for a positive normal x = 2^n m with 0.71 < m < 1.42: ln m = 2 artanh((m - 1) / (m + 1)). */
static inline Real Log(Real x)
{
  const Word biased = (Word)(x * M_SQRT2) >> MANTISSA_BITS;
  const Real n = (Real)(biased + (Word)Splat(roundingShift)) - (roundingShift + EXPONENT_BIAS);
  const Real m = (Real)((Word)x - ((biased - EXPONENT_BIAS) << MANTISSA_BITS));
  const Real ratio = (m - 1) / (m + 1);
  Real series = Splat(0);
  UNROLL for (int k = 19; k > 0; k -= 2) series = Fma(series, ratio * ratio, Splat(2. / k));
  return n * ln2High + (n * ln2Low + series * ratio);
}
#endif
