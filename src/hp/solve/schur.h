/* What condensation leaves, as a PETSc matrix with a KSP; private to src/hp. */
#pragma once

#include "hp/solve/tree.h"
#include <petscksp.h>

enum { HP_FAILURE_SIZE = 256 };

typedef struct {
  const HpNumbering *numbering;
  PetscInt size;             /* over all ranks; if 0, nothing below exists */
  PetscInt count, *unknowns; /* the local unknowns that are in it */
  PetscInt *row, *rows;      /* of each unknown of the skeleton; and room for those of a front */
  double *values;
  PetscSF scatter; /* from the owned rows to `unknowns` */
  Mat matrix;
  KSP ksp;
  bool tuned; /* the KSP is not the default direct one */
  Vec right, solution, defect;
} HpSchur;

PetscErrorCode HpSchurCreate(const HpNumbering *numbering, const HpTree *tree, const char *prefix, bool tuned,
                             HpSchur *schur);
PetscErrorCode HpSchurDestroy(HpSchur *schur);
/* Local. Adds what a last front has left, row-major. */
PetscErrorCode HpSchurAdd(HpSchur *schur, const HpFront *front, const double entries[]);
PetscErrorCode HpSchurFactorise(HpSchur *schur);
/* `local` brings each rank's part of the right-hand side, and takes the solution. Adds to *steps.
 * It leaves `failure` alone, or says there why the true residual has not fallen. */
PetscErrorCode HpSchurSolve(HpSchur *schur, double local[], int *steps, char failure[HP_FAILURE_SIZE]);
/* Adds the matrix times the local unknowns x to this rank's part y of a sum. */
PetscErrorCode HpSchurMultiply(HpSchur *schur, const double x[], double y[]);
