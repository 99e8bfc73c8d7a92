/* Products of small matrices, which take less time than a call to BLAS does to prepare them; private to src/hp. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* C = scale A B + keep C, where C is m by n and keep is 0 or 1. A and C are column-major;
 * B(l, j) is b[l * stepB + j * strideB]. The entries are doubles, unless a front keeps them in single precision. */
typedef struct {
  int m, n, k;
  const void *a, *b;
  void *c;
  ptrdiff_t strideA, stepB, strideB, strideC;
  double scale, keep;
} Product;

/* Once the factors outgrow the cache, or without wide vectors, BLAS is faster. */
static inline bool ProductSuitsBlas(const Product *p, bool single, bool vectors)
{
  return (double)p->k * (p->m + p->n) > (!vectors ? 100 : single ? 2e5 : 1e5);
}

/* B must be contiguous along its rows or its columns. */
void ProductByBlas(const Product *p, bool single, bool turnB);

/* C = the sum over k < terms of diag(scales[k]) A[k], where C is m by n. All are column-major. */
typedef struct {
  int m, n, terms;
  const double *const *scales, *const *a;
  ptrdiff_t strideA;
  double *c;
  ptrdiff_t strideC;
} ScaledRows;

typedef struct {
  void (*multiply)(const Product *product);
  /* y[j] = the product of x with column j of the m by n matrix A. */
  void (*multiplyRow)(int m, int n, const double *x, const double *a, ptrdiff_t strideA, double *y);
  /* Entry by entry: out = a b, sum += scale a b, and sum += scale a. */
  void (*multiplyEntries)(int count, const double *a, const double *b, double *out);
  void (*addProduct)(int count, double scale, const double *a, const double *b, double *sum);
  void (*addScaled)(int count, double scale, const double *a, double *sum);
  void (*scaleRows)(const ScaledRows *sum);
} ProductKernels;
