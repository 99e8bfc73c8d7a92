#include "hp/algebra/product.h"

#include "base/error.h"
#include <petscblaslapack.h>

/* PETSc declares BLAS in its own precision only. */
#if defined(PETSC_BLASLAPACK_CAPS)
#define SINGLE_GEMM PETSC_PASTE3(S, GEMM, PETSC_BLASLAPACK_SUFFIX_)
#else
#define SINGLE_GEMM PETSC_PASTE3(s, gemm, PETSC_BLASLAPACK_SUFFIX_)
#endif
void SINGLE_GEMM(const char *turnA, const char *turnB, const PetscBLASInt *m, const PetscBLASInt *n,
                 const PetscBLASInt *k, const float *scale, const float *a, const PetscBLASInt *strideA, const float *b,
                 const PetscBLASInt *strideB, const float *keep, float *c, const PetscBLASInt *strideC);

void ProductByBlas(const Product *p, bool single, bool turnB)
{
  const char *turn = turnB ? "T" : "N";
  const PetscBLASInt strideA = (PetscBLASInt)p->strideA;
  const PetscBLASInt strideB = (PetscBLASInt)(turnB ? p->stepB : p->strideB);
  const PetscBLASInt strideC = (PetscBLASInt)p->strideC;
  const PetscBLASInt m = p->m;
  const PetscBLASInt n = p->n;
  const PetscBLASInt k = p->k;
  const float scale = (float)p->scale;
  const float keep = (float)p->keep;
  if (single) SINGLE_GEMM("N", turn, &m, &n, &k, &scale, p->a, &strideA, p->b, &strideB, &keep, p->c, &strideC);
  else BLASgemm_("N", turn, &m, &n, &k, &p->scale, p->a, &strideA, p->b, &strideB, &p->keep, p->c, &strideC);
}
