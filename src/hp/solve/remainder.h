/* What condensation leaves, as a PETSc matrix with a KSP; private to src/hp. */
#pragma once

#include "hp/solve/tree.h"
#include <petscksp.h>

typedef struct {
  const HpShare *share;
  PetscInt size;             /* over all ranks; if 0, nothing below exists */
  PetscInt count, *unknowns; /* the local unknowns that are in it */
  PetscInt *row, *rows;      /* of each unknown of the skeleton; and room for those of a front */
  double *values;
  PetscSF forest; /* from the owned rows to `unknowns` */
  Mat matrix;
  KSP ksp;
  Vec right, solution;
} HpRemainder;

/* Whether the user has given options for the KSP, which must then see the whole skeleton. */
PetscErrorCode HpRemainderIsTuned(const char *prefix, bool *tuned);
PetscErrorCode HpRemainderCreate(const HpShare *share, const HpTree *tree, const char *prefix, HpRemainder *remainder);
PetscErrorCode HpRemainderDestroy(HpRemainder *remainder);
/* Local. Adds what a last front has left, row-major. */
PetscErrorCode HpRemainderAdd(HpRemainder *remainder, const HpFront *front, const double entries[]);
PetscErrorCode HpRemainderFactorise(HpRemainder *remainder);
/* `local` brings each rank's part of the right-hand side, and takes the solution. Adds to *steps. */
PetscErrorCode HpRemainderSolve(HpRemainder *remainder, double local[], int *steps, bool *failed);
/* Adds the matrix times the local unknowns x to this rank's part y of a sum. */
PetscErrorCode HpRemainderMultiply(HpRemainder *remainder, const double x[], double y[]);
