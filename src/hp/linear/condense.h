/* The Jacobian, held as the factors of its fronts and a Schur complement; private to src/hp. */
#pragma once

#include "hp/linear/schur.h"

typedef struct {
  const HpNumbering *numbering;
  HpTree tree;
  HpFactors factors;
  HpSchur schur;
  bool single;   /* the factors' precision */
  double *local; /* room for two arrays of local unknowns */
  int next;      /* front */
  bool singular; /* the inner block of some front */
  int linearSteps;
  char failure[HP_FAILURE_SIZE]; /* why the last solve failed, or empty */
} HpCondensed;

/* It must not move. */
PetscErrorCode HpCondensedCreate(const HpNumbering *numbering, const HpMethod *method, HpCondensed *condensed);
PetscErrorCode HpCondensedDestroy(HpCondensed *condensed);
/* Drops the factors, and makes the next ones in single precision or in double. */
PetscErrorCode HpCondensedSetPrecision(HpCondensed *condensed, bool single);
PetscErrorCode HpCondensedBegin(HpCondensed *condensed);
/* Takes the matrix of the numbering's next cell, with its inner unknowns first. */
PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, const HpCellMatrix *matrix);
PetscErrorCode HpCondensedEnd(HpCondensed *condensed);
/* y = J x, and x = J^-1 y or with the transpose of J, on global vectors. */
PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y);
PetscErrorCode HpCondensedSolve(HpCondensed *condensed, bool transposed, Vec y, Vec x, bool *failed);
