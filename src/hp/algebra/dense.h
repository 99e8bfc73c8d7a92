/* Small dense matrices, column-major. */
#pragma once

#include "base/error.h"
#include "hp/algebra/product.h"
#include <petscblaslapack.h>

/* C = A B, or added to C if `keep`, where C is m by n. The letter 'T' takes the transpose of B, and 'N' does not. */
void DenseMultiply(char turnB, int m, int n, int k, const double *a, int strideA, const double *b, int strideB,
                   bool keep, double *c);
/* Any strides, and never by BLAS, which would first copy all of A: for a B of few columns. */
void DenseProduct(const Product *product);
/* C -= A B */
void DenseSubtract(int m, int n, int k, const double *a, int strideA, const double *b, int strideB, double *c,
                   int strideC);
/* X = X U^-1 L^-1, where X is m by n and `lu` is as LAPACK leaves it. */
void DenseDivide(int m, int n, const double *lu, double *x);
/* The same for one row, and y = x A for a row x of length m. */
void DenseDivideRow(int n, const double *lu, double *x);
void DenseMultiplyRow(int m, int n, const double *x, const double *a, double *y);
/* It may read up to DENSE_OVERRUN entries past the end of A. */
enum { DENSE_OVERRUN = 4 };
void DenseMultiplyRowSingle(int m, int n, const double *x, const float *a, double *y);

/* y -= A x, where A is m by n, or if `transposed` the transpose of an n by m matrix. */
void DenseSubtractSingle(bool transposed, int m, int n, const float *a, const float *x, float *y);
void DenseScaleRows(const ScaledRows *sum);
/* out = a b entry by entry, or added to `out` if `keep`, with the widest vectors that the processor has. */
void DenseMultiplyEntries(int count, const double *a, const double *b, bool keep, double *out);

/* sum += a b, entry by entry. */
static inline void DenseAddProduct(int count, const double *a, const double *b, double *sum)
{
#pragma omp simd
  for (int q = 0; q < count; q++) sum[q] += a[q] * b[q];
}

/* sum += scale a */
static inline void DenseAddScaled(int count, double scale, const double *a, double *sum)
{
#pragma omp simd
  for (int q = 0; q < count; q++) sum[q] += scale * a[q];
}

/* sum += scale a b */
static inline void DenseAddScaledProduct(int count, double scale, const double *a, const double *b, double *sum)
{
#pragma omp simd
  for (int q = 0; q < count; q++) sum[q] += scale * a[q] * b[q];
}
