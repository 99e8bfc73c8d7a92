/* What condensation leaves, as a PETSc matrix with a KSP; private to src/hp. */
#pragma once

#include "hp/linear/levels.h"

enum { HP_FAILURE_SIZE = 256 };

typedef struct {
  HpMethod method;
  HpSparse sparse;
  HpLevels levels;
  KSP ksp;     /* NULL if nothing is left */
  Mat product; /* the matrix, or a shell that multiplies by it sooner */
  double *values;
  Vec right, solution, defect;
} HpSchur;

PetscErrorCode HpSchurCreate(const HpNumbering *numbering, const HpTree *tree, const HpMethod *method, HpSchur *schur);
PetscErrorCode HpSchurDestroy(HpSchur *schur);
/* Between these two, add to `sparse`, and to levels.coarse if that has a matrix. */
PetscErrorCode HpSchurBegin(HpSchur *schur);
PetscErrorCode HpSchurEnd(HpSchur *schur);
PetscErrorCode HpSchurFactorise(HpSchur *schur);
/* `local` brings each rank's part of the right-hand side, and takes the solution. Adds to *steps.
 * It leaves `failure` empty, or says there why the true residual has not fallen. */
PetscErrorCode HpSchurSolve(HpSchur *schur, bool transposed, double local[], int *steps, char failure[HP_FAILURE_SIZE]);
/* Adds the matrix times the local unknowns x to this rank's part y of a sum. */
PetscErrorCode HpSchurMultiply(HpSchur *schur, const double x[], double y[]);
