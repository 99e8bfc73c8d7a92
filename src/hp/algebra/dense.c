#include "hp/algebra/dense.h"

#include "base/isa.h"

ISA_DECLARE(extern const ProductKernels, productKernels);

static const ProductKernels *Kernels(void)
{
  static const ProductKernels *chosen;
  return chosen ? chosen : (chosen = ISA_CHOOSE(IsaDetect(), &productKernels));
}

/* Once the factors outgrow the cache, or without wide vectors, BLAS is faster. */
static void Multiply(const Product *p, char turnB)
{
  const PetscBLASInt strides[3] = {(PetscBLASInt)p->strideA, (PetscBLASInt)(turnB == 'T' ? p->stepB : p->strideB),
                                   (PetscBLASInt)p->strideC};
  const PetscBLASInt m = p->m;
  const PetscBLASInt n = p->n;
  const PetscBLASInt k = p->k;
  if ((double)k * (m + n) <= (Kernels() == &productKernels_plain ? 100 : 1e5)) Kernels()->multiply(p);
  else BLASgemm_("N", &turnB, &m, &n, &k, &p->scale, p->a, &strides[0], p->b, &strides[1], &p->keep, p->c, &strides[2]);
}

void DenseMultiply(char turnB, int m, int n, int k, const double *a, int strideA, const double *b, int strideB,
                   bool keep, double *c)
{
  Multiply(&(Product){m, n, k, a, b, c, strideA, turnB == 'T' ? strideB : 1, turnB == 'T' ? 1 : strideB, m, 1, keep},
           turnB);
}

void DenseProduct(const Product *product)
{
  Kernels()->multiply(product);
}

void DenseSubtract(int m, int n, int k, const double *a, int strideA, const double *b, int strideB, double *c,
                   int strideC)
{
  Multiply(&(Product){m, n, k, a, b, c, strideA, 1, strideB, strideC, -1, 1}, 'N');
}

/* X = X T^-1, by halves, so that nearly all the work is in products. */
static void Divide(int m, int n, bool upper, const double *t, int stride, double *x)
{
  const int half = (n / 2 + 5) / 6 * 6;
  if (n <= 6) {
    Kernels()->divide(m, n, upper, t, stride, x, m);
    return;
  }
  const int starts[2] = {upper ? 0 : half, upper ? half : 0};
  const int sizes[2] = {upper ? half : n - half, upper ? n - half : half};
  double *first = x + (size_t)m * starts[0];
  double *second = x + (size_t)m * starts[1];
  Divide(m, sizes[0], upper, t + (size_t)(stride + 1) * starts[0], stride, first);
  DenseSubtract(m, sizes[1], sizes[0], first, m, t + starts[0] + (size_t)stride * starts[1], stride, second, m);
  Divide(m, sizes[1], upper, t + (size_t)(stride + 1) * starts[1], stride, second);
}

void DenseDivide(int m, int n, const double *lu, double *x)
{
  Divide(m, n, true, lu, n, x);
  Divide(m, n, false, lu, n, x);
}

void DenseMultiplyRow(int m, int n, const double *x, const double *a, double *y)
{
  Kernels()->multiplyRow(m, n, x, a, m, y);
}

void DenseMultiplyEntries(int count, const double *a, const double *b, bool keep, double *out)
{
  Kernels()->multiplyEntries(count, a, b, keep, out);
}

void DenseMultiplyRowSingle(int m, int n, const double *x, const float *a, double *y)
{
  Kernels()->multiplyRowSingle(m, n, x, a, y);
}

void DenseSubtractSingle(bool transposed, int m, int n, const float *a, const float *x, float *y)
{
  Kernels()->subtractSingle(transposed, m, n, a, x, y);
}

void DenseScaleRows(const ScaledRows *sum)
{
  Kernels()->scaleRows(sum);
}

void DenseDivideRow(int n, const double *lu, double *x)
{
  enum { BLOCK = 8 };
  double known[BLOCK];
  for (int from = 0; from < n; from += BLOCK) {
    const int to = PetscMin(from + BLOCK, n);
    Kernels()->multiplyRow(from, to - from, x, lu + (size_t)n * from, n, known);
    for (int j = from; j < to; j++) {
      const double *column = lu + (size_t)n * j;
      const double inverse = 1 / column[j];
      double sum = x[j] - known[j - from];
      for (int i = from; i < j; i++) sum -= x[i] * column[i];
      x[j] = sum * inverse;
    }
  }
  for (int to = n; to > 0; to -= BLOCK) {
    const int from = PetscMax(to - BLOCK, 0);
    Kernels()->multiplyRow(n - to, to - from, x + to, lu + to + (size_t)n * from, n, known);
    for (int j = to - 1; j >= from; j--) {
      double sum = x[j] - known[j - from];
      for (int i = to - 1; i > j; i--) sum -= x[i] * lu[i + (size_t)n * j];
      x[j] = sum;
    }
  }
}
