/* Small dense matrices, column-major. */
#pragma once

#include "base/error.h"
#include <petscblaslapack.h>

/* C = A B + keep C, where C is m by n. A letter 'T' takes the transpose of what is stored, and 'N' does not. */
static inline void DenseMultiply(char turnA, char turnB, PetscBLASInt m, PetscBLASInt n, PetscBLASInt k,
                                 const double *a, PetscBLASInt strideA, const double *b, PetscBLASInt strideB,
                                 double keep, double *c)
{
  const double one = 1;
  BLASgemm_(&turnA, &turnB, &m, &n, &k, &one, a, &strideA, b, &strideB, &keep, c, &m);
}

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
