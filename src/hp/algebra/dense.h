/* Small dense matrices, column-major. */
#pragma once

#include "base/error.h"
#include "hp/algebra/product.h"

/* C = A B, or added to C if `keep`, where C is m by n. The letter 'T' takes the transpose of B, and 'N' does not. */
void DenseMultiply(char turnB, int m, int n, int k, const double *a, int strideA, const double *b, int strideB,
                   bool keep, double *c);
/* Any strides, and never by BLAS, which would first copy all of A: for a B of few columns. */
void DenseProduct(const Product *product);
/* y = x A for a row x of length m. */
void DenseMultiplyRow(int m, int n, const double *x, const double *a, double *y);
void DenseScaleRows(const ScaledRows *sum);

/* The rest work entry by entry, on short arrays, with the widest vectors that the processor has. */
extern const ProductKernels *denseKernels;

/* out = a b, or added to `out` if `keep`. */
static inline void DenseMultiplyEntries(int count, const double *a, const double *b, bool keep, double *out)
{
  if (keep) denseKernels->addProduct(count, 1, a, b, out);
  else denseKernels->multiplyEntries(count, a, b, out);
}

/* sum += a b */
static inline void DenseAddProduct(int count, const double *a, const double *b, double *sum)
{
  denseKernels->addProduct(count, 1, a, b, sum);
}

/* sum += scale a */
static inline void DenseAddScaled(int count, double scale, const double *a, double *sum)
{
  denseKernels->addScaled(count, scale, a, sum);
}

/* sum += scale a b */
static inline void DenseAddScaledProduct(int count, double scale, const double *a, const double *b, double *sum)
{
  denseKernels->addProduct(count, scale, a, b, sum);
}
