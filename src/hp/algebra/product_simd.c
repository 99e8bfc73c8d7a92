/* A tile of C, a few vectors high and COLUMNS wide, stays in registers. Masks take care of the last rows. */
#include "base/isa.h"
#include "hp/algebra/product.h"

#if defined(__AVX512F__)
#include <immintrin.h>
enum { LANES = 8, HEIGHT = 4 };
typedef __m512d Vector;
typedef __mmask8 Mask;
#define FIRST_LANES(count) ((Mask)((1U << (count)) - 1))
#define LOAD_SOME(mask, from) _mm512_maskz_loadu_pd(mask, from)
#define STORE_SOME(mask, to, vector) _mm512_mask_storeu_pd(to, mask, vector)
#define ADD_PRODUCT(sum, vector, number) _mm512_fmadd_pd(vector, _mm512_set1_pd(number), sum)
#define LOAD_SINGLE(mask, from) _mm512_cvtps_pd(_mm256_maskz_loadu_ps(mask, from))
#define TOTAL(vector) _mm512_reduce_add_pd(vector)
#elif defined(__AVX2__) && defined(__FMA__)
#include <immintrin.h>
enum { LANES = 4, HEIGHT = 2 };
typedef __m256d Vector;
typedef __m256i Mask;
#define FIRST_LANES(count) _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3))
#define LOAD_SOME(mask, from) _mm256_maskload_pd(from, mask)
#define STORE_SOME(mask, to, vector) _mm256_maskstore_pd(to, mask, vector)
#define ADD_PRODUCT(sum, vector, number) _mm256_fmadd_pd(vector, _mm256_set1_pd(number), sum)
#define LOAD_SINGLE(mask, from) _mm256_and_pd(_mm256_castsi256_pd(mask), _mm256_cvtps_pd(_mm_loadu_ps(from)))
#define TOTAL(vector) (((vector)[0] + (vector)[2]) + ((vector)[1] + (vector)[3]))
#else
enum { LANES = 1, HEIGHT = 2 };
typedef double Vector;
typedef int Mask;
#define FIRST_LANES(count) (count)
#define LOAD_SOME(mask, from) ((void)(mask), *(from))
#define STORE_SOME(mask, to, vector) ((void)(mask), *(to) = (vector))
#define ADD_PRODUCT(sum, vector, number) ((sum) + (vector) * (number))
#define LOAD_SINGLE(mask, from) ((void)(mask), (double)*(from))
#define TOTAL(vector) (vector)
#endif

enum { COLUMNS = 6 };
#define INLINE static inline __attribute__((always_inline))

/* `height` and `width` are constants at each call, so that the loops over them unroll. */
INLINE void Tile(const Product *p, int row, int column, int height, int width, Mask last)
{
  const Mask all = FIRST_LANES(LANES);
  const double *a = p->a + row;
  const double *b = p->b + column * p->strideB;
  const ptrdiff_t strideA = p->strideA;
  const ptrdiff_t stepB = p->stepB;
  const ptrdiff_t strideB = p->strideB;
  const ptrdiff_t strideC = p->strideC;
  const double scale = p->scale;
  const double keep = p->keep;
  double *c = p->c + row + column * strideC;
  Vector sums[HEIGHT * COLUMNS], left[HEIGHT];
#pragma GCC unroll 24
  for (int n = 0; n < height * width; n++) sums[n] = (Vector){0};
  for (int l = p->k; l > 0; l--, a += strideA, b += stepB) {
#pragma GCC unroll 4
    for (int i = 0; i < height; i++) left[i] = LOAD_SOME(i + 1 < height ? all : last, a + LANES * i);
#pragma GCC unroll 24
    for (int n = 0; n < height * width; n++) sums[n] = ADD_PRODUCT(sums[n], left[n % height], b[n / height * strideB]);
  }
#pragma GCC unroll 24
  for (int n = 0; n < height * width; n++) {
    const Mask mask = n % height + 1 < height ? all : last;
    double *to = c + LANES * (n % height) + n / height * strideC;
    Vector old = {0};
    if (keep != 0) old = LOAD_SOME(mask, to);
    STORE_SOME(mask, to, ADD_PRODUCT(old, sums[n], scale));
  }
}

INLINE void Strip(const Product *p, int row, int height, Mask last)
{
  int column = 0;
  for (; column + COLUMNS <= p->n; column += COLUMNS) Tile(p, row, column, height, COLUMNS, last);
  if (column + 4 <= p->n) {
    Tile(p, row, column, height, 4, last);
    column += 4;
  }
  if (column + 3 == p->n) {
    Tile(p, row, column, height, 3, last);
    column += 3;
  }
  if (column + 2 <= p->n) {
    Tile(p, row, column, height, 2, last);
    column += 2;
  }
  if (column < p->n) Tile(p, row, column, height, 1, last);
}

static void Multiply(const Product *p)
{
  for (int row = 0; row < p->m; row += HEIGHT * LANES) {
    const int rows = p->m - row < HEIGHT * LANES ? p->m - row : HEIGHT * LANES;
    const int height = (rows + LANES - 1) / LANES;
    const Mask last = FIRST_LANES(rows - (height - 1) * LANES);
    if (height == HEIGHT) Strip(p, row, HEIGHT, last);
    else if (height == 1) Strip(p, row, 1, last);
    else if (height == 2) Strip(p, row, 2, last);
    else Strip(p, row, HEIGHT - 1, last);
  }
}

static void Divide(int m, int n, int upper, const double *t, ptrdiff_t strideT, double *x, ptrdiff_t strideX)
{
  for (int step = 0; step < n; step++) {
    const int j = upper ? step : n - 1 - step;
    const int from = upper ? 0 : j + 1;
    const int to = upper ? j : n;
    const double scale = upper ? 1 / t[j + j * strideT] : 1;
    for (int row = 0; row < m; row += LANES) {
      const Mask mask = FIRST_LANES(m - row < LANES ? m - row : LANES);
      Vector sum = LOAD_SOME(mask, x + row + j * strideX);
      for (int l = from; l < to; l++)
        sum = ADD_PRODUCT(sum, LOAD_SOME(mask, x + row + l * strideX), -t[l + j * strideT]);
      STORE_SOME(mask, x + row + j * strideX, sum * scale);
    }
  }
}

INLINE void DotColumns(int m, int width, const double *x, const double *a, ptrdiff_t strideA, double *y)
{
  Vector sums[4] = {0};
  for (int row = 0; row < m; row += LANES) {
    const Mask mask = FIRST_LANES(m - row < LANES ? m - row : LANES);
    const Vector factor = LOAD_SOME(mask, x + row);
#pragma GCC unroll 4
    for (int j = 0; j < width; j++) sums[j] += factor * LOAD_SOME(mask, a + row + j * strideA);
  }
#pragma GCC unroll 4
  for (int j = 0; j < width; j++) y[j] = TOTAL(sums[j]);
}

static void MultiplyRow(int m, int n, const double *x, const double *a, ptrdiff_t strideA, double *y)
{
  int j = 0;
  for (; j + 4 <= n; j += 4) DotColumns(m, 4, x, a + j * strideA, strideA, y + j);
  for (; j < n; j++) DotColumns(m, 1, x, a + j * strideA, strideA, y + j);
}

INLINE void DotSingleColumns(int m, int width, const double *x, const float *a, double *y)
{
  Vector sums[4] = {0};
  for (int row = 0; row < m; row += LANES) {
    const Mask mask = FIRST_LANES(m - row < LANES ? m - row : LANES);
    const Vector factor = LOAD_SOME(mask, x + row);
#pragma GCC unroll 4
    for (int j = 0; j < width; j++) sums[j] += factor * LOAD_SINGLE(mask, a + row + (ptrdiff_t)j * m);
  }
#pragma GCC unroll 4
  for (int j = 0; j < width; j++) y[j] = TOTAL(sums[j]);
}

static void MultiplyRowSingle(int m, int n, const double *x, const float *a, double *y)
{
  int j = 0;
  for (; j + 4 <= n; j += 4) DotSingleColumns(m, 4, x, a + (ptrdiff_t)j * m, y + j);
  for (; j < n; j++) DotSingleColumns(m, 1, x, a + (ptrdiff_t)j * m, y + j);
}

static void MultiplyEntries(int count, const double *a, const double *b, int keep, double *out)
{
  for (int q = 0; q < count; q += LANES) {
    const Mask mask = FIRST_LANES(count - q < LANES ? count - q : LANES);
    Vector product = LOAD_SOME(mask, a + q) * LOAD_SOME(mask, b + q);
    if (keep) product += LOAD_SOME(mask, out + q);
    STORE_SOME(mask, out + q, product);
  }
}

static void SubtractDots(int m, int n, const float *a, const float *x, float *y)
{
  for (int i = 0; i < m; i++, a += n) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < n; j++) sum += a[j] * x[j];
    y[i] -= sum;
  }
}

static void SubtractSingle(int transposed, int m, int n, const float *restrict a, const float *restrict x,
                           float *restrict y)
{
  int j = 0;
  if (transposed) {
    SubtractDots(m, n, a, x, y);
    return;
  }
  for (; j + 4 <= n; j += 4, a += 4 * (ptrdiff_t)m)
#pragma omp simd
    for (int i = 0; i < m; i++)
      y[i] -= a[i] * x[j] + a[i + m] * x[j + 1] + a[i + 2 * m] * x[j + 2] + a[i + 3 * m] * x[j + 3];
  for (; j < n; j++, a += m)
#pragma omp simd
    for (int i = 0; i < m; i++) y[i] -= a[i] * x[j];
}

static void ScaleRows(const ScaledRows *p)
{
  for (int row = 0; row < p->m; row += LANES) {
    const Mask mask = FIRST_LANES(p->m - row < LANES ? p->m - row : LANES);
    for (int j = 0; j < p->n; j++) {
      Vector sum = {0};
      for (int k = 0; k < p->terms; k++)
        sum += LOAD_SOME(mask, p->scales[k] + row) * LOAD_SOME(mask, p->a[k] + row + j * p->strideA);
      STORE_SOME(mask, p->c + row + j * p->strideC, sum);
    }
  }
}

const ProductKernels ISA_NAME(productKernels) = {Multiply,        Divide,         MultiplyRow, MultiplyRowSingle,
                                                 MultiplyEntries, SubtractSingle, ScaleRows};
