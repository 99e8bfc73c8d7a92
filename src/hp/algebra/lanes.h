/* The widest vectors of a *_simd.c file, in the precision that it chooses by defining SINGLE as 0 or 1. A mask selects
 * the first lanes, for the end of an array. */
#pragma once

#if SINGLE
typedef float Real;
#define OF_REAL(name) name##_ps
#else
typedef double Real;
#define OF_REAL(name) name##_pd
#endif

#if defined(__AVX512F__)
#include <immintrin.h>
enum { LANES = 64 / sizeof(Real), HEIGHT = 4 };
typedef Real Vector __attribute__((vector_size(64)));
typedef unsigned short Mask;
#define FIRST_LANES(count) ((Mask)((1U << (count)) - 1))
#define LOAD(from) OF_REAL(_mm512_loadu)(from)
#define STORE(to, vector) OF_REAL(_mm512_storeu)(to, vector)
#if SINGLE
#define LOAD_SOME(mask, from) _mm512_maskz_loadu_ps(mask, from)
#define STORE_SOME(mask, to, vector) _mm512_mask_storeu_ps(to, mask, vector)
#else
#define LOAD_SOME(mask, from) _mm512_maskz_loadu_pd((__mmask8)(mask), from)
#define STORE_SOME(mask, to, vector) _mm512_mask_storeu_pd(to, (__mmask8)(mask), vector)
#endif
#define ADD_PRODUCT(sum, vector, number) OF_REAL(_mm512_fmadd)(vector, OF_REAL(_mm512_set1)(number), sum)
#define TOTAL(vector) OF_REAL(_mm512_reduce_add)(vector)

#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
enum { LANES = 32 / sizeof(Real), HEIGHT = 2 };
typedef Real Vector __attribute__((vector_size(32)));
typedef __m256i Mask;
#define FIRST_LANES(count) \
  _mm256_cmpgt_epi32(_mm256_set1_epi32((count) * (8 / LANES)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7))
#define LOAD(from) OF_REAL(_mm256_loadu)(from)
#define STORE(to, vector) OF_REAL(_mm256_storeu)(to, vector)
#define LOAD_SOME(mask, from) OF_REAL(_mm256_maskload)(from, mask)
#define STORE_SOME(mask, to, vector) OF_REAL(_mm256_maskstore)(to, mask, vector)
#define ADD_PRODUCT(sum, vector, number) OF_REAL(_mm256_fmadd)(vector, OF_REAL(_mm256_set1)(number), sum)
#define TOTAL_OF_FOUR(vector, k) (((vector)[k] + (vector)[(k) + 2]) + ((vector)[(k) + 1] + (vector)[(k) + 3]))
#define TOTAL(vector) (TOTAL_OF_FOUR(vector, 0) + (SINGLE ? TOTAL_OF_FOUR(vector, LANES - 4) : 0))

#else
enum { LANES = 1, HEIGHT = 2 };
typedef Real Vector;
typedef int Mask;
#define FIRST_LANES(count) (count)
#define LOAD(from) (*(from))
#define STORE(to, vector) (*(to) = (vector))
#define LOAD_SOME(mask, from) ((void)(mask), *(from))
#define STORE_SOME(mask, to, vector) ((void)(mask), *(to) = (vector))
#define ADD_PRODUCT(sum, vector, number) ((sum) + (vector) * (number))
#define TOTAL(vector) (vector)
#endif

#define INLINE static inline __attribute__((always_inline))

/* For the vector that starts `left` entries before the end. */
INLINE Mask LanesLeft(int left)
{
  return FIRST_LANES(left < LANES ? left : LANES);
}
