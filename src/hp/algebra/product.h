/* Products of small matrices, which take less time than a call to BLAS does to prepare them; private to src/hp. */
#pragma once

#include <stddef.h>

/* C = scale A B + keep C, where C is m by n and keep is 0 or 1. A and C are column-major;
 * B(l, j) is b[l * stepB + j * strideB]. */
typedef struct {
  int m, n, k;
  const double *a, *b;
  double *c;
  ptrdiff_t strideA, stepB, strideB, strideC;
  double scale, keep;
} Product;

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
  /* X = X T^-1 for an m by n matrix X and a narrow triangle T: upper, or lower with ones on its diagonal. */
  void (*divide)(int m, int n, int upper, const double *t, ptrdiff_t strideT, double *x, ptrdiff_t strideX);
  /* y[j] = the product of x with column j of the m by n matrix A. */
  void (*multiplyRow)(int m, int n, const double *x, const double *a, ptrdiff_t strideA, double *y);
  /* The same for a matrix that is kept in single precision. */
  void (*multiplyRowSingle)(int m, int n, const double *x, const float *a, double *y);
  /* out = a b entry by entry, or added to `out` if `keep`. */
  void (*multiplyEntries)(int count, const double *a, const double *b, int keep, double *out);
  /* y -= A x in single precision, where y has m entries and x has n. A is column-major, or else its transpose is. */
  void (*subtractSingle)(int transposed, int m, int n, const float *a, const float *x, float *y);
  void (*scaleRows)(const ScaledRows *sum);
} ProductKernels;
