#include "hp/algebra/dense.h"

#include "base/isa.h"
#include "hp/algebra/plane.h"

ISA_DECLARE(extern const ProductKernels, productKernels);
ISA_DECLARE(extern const PlaneKernels, planeKernels);

const PlaneKernels *planeKernels = &planeKernels_plain;
const ProductKernels *denseKernels = &productKernels_plain;

__attribute__((constructor)) static void ChooseKernels(void)
{
#if defined(__x86_64__)
  __builtin_cpu_init();
#endif
  denseKernels = ISA_CHOOSE(IsaDetect(), &productKernels);
  planeKernels = ISA_CHOOSE(IsaDetect(), &planeKernels);
}

static void Multiply(const Product *p, char turnB)
{
  if (ProductSuitsBlas(p, false, denseKernels != &productKernels_plain)) ProductByBlas(p, false, turnB == 'T');
  else denseKernels->multiply(p);
}

void DenseMultiply(char turnB, int m, int n, int k, const double *a, int strideA, const double *b, int strideB,
                   bool keep, double *c)
{
  Multiply(&(Product){m, n, k, a, b, c, strideA, turnB == 'T' ? strideB : 1, turnB == 'T' ? 1 : strideB, m, 1, keep},
           turnB);
}

void DenseProduct(const Product *product)
{
  denseKernels->multiply(product);
}

void DenseMultiplyRow(int m, int n, const double *x, const double *a, double *y)
{
  denseKernels->multiplyRow(m, n, x, a, m, y);
}

void DenseScaleRows(const ScaledRows *sum)
{
  denseKernels->scaleRows(sum);
}
