#define SINGLE 0
#include "base/isa.h"
#include "hp/algebra/tiles.h"

INLINE void DotColumns(int m, int width, const double *x, const double *a, ptrdiff_t strideA, double *y)
{
  Vector sums[4] = {0};
  for (int row = 0; row < m; row += LANES) {
    const Mask mask = LanesLeft(m - row);
    const Vector factor = LOAD_SOME(mask, x + row);
#pragma GCC unroll 4
    for (int j = 0; j < width; j++) {
      __builtin_prefetch(a + row + (j + width) * strideA);
      sums[j] += factor * LOAD_SOME(mask, a + row + j * strideA);
    }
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

static void MultiplyEntries(int count, const double *a, const double *b, double *out)
{
  int q = 0;
  for (; q + LANES <= count; q += LANES) STORE(out + q, LOAD(a + q) * LOAD(b + q));
  if (q == count) return;
  const Mask last = FIRST_LANES(count - q);
  STORE_SOME(last, out + q, LOAD_SOME(last, a + q) * LOAD_SOME(last, b + q));
}

static void AddProduct(int count, double scale, const double *a, const double *b, double *sum)
{
  int q = 0;
  for (; q + LANES <= count; q += LANES) STORE(sum + q, ADD_PRODUCT(LOAD(sum + q), LOAD(a + q) * LOAD(b + q), scale));
  if (q == count) return;
  const Mask last = FIRST_LANES(count - q);
  const Vector product = LOAD_SOME(last, a + q) * LOAD_SOME(last, b + q);
  STORE_SOME(last, sum + q, ADD_PRODUCT(LOAD_SOME(last, sum + q), product, scale));
}

static void AddScaled(int count, double scale, const double *a, double *sum)
{
  int q = 0;
  for (; q + LANES <= count; q += LANES) STORE(sum + q, ADD_PRODUCT(LOAD(sum + q), LOAD(a + q), scale));
  if (q == count) return;
  const Mask last = FIRST_LANES(count - q);
  STORE_SOME(last, sum + q, ADD_PRODUCT(LOAD_SOME(last, sum + q), LOAD_SOME(last, a + q), scale));
}

static void ScaleRows(const ScaledRows *p)
{
  for (int row = 0; row < p->m; row += LANES) {
    const Mask mask = LanesLeft(p->m - row);
    for (int j = 0; j < p->n; j++) {
      Vector sum = {0};
      for (int k = 0; k < p->terms; k++)
        sum += LOAD_SOME(mask, p->scales[k] + row) * LOAD_SOME(mask, p->a[k] + row + j * p->strideA);
      STORE_SOME(mask, p->c + row + j * p->strideC, sum);
    }
  }
}

const ProductKernels ISA_NAME(productKernels) = {Multiply,   MultiplyRow, MultiplyEntries,
                                                 AddProduct, AddScaled,   ScaleRows};
