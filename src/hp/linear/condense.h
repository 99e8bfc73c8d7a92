/* The Jacobian, held as the factors of its fronts and a Schur complement; private to src/hp. */
#pragma once

#include "hp/algebra/dense.h"
#include "hp/linear/schur.h"

typedef struct {
  const HpNumbering *numbering;
  HpTree tree;
  HpSchur schur;
  struct HpFactors *factors; /* for each front */
  double *store, *local, *scratch;
  PetscBLASInt *pivots;
  size_t stackSize; /* while factorising: what the fronts have left and none has yet taken, and the front at hand */
  double *stack, *top;
  int next;      /* front */
  bool singular; /* the inner block of some front */
  int linearSteps;
  char failure[HP_FAILURE_SIZE]; /* why the last solve failed, or empty */
} HpCondensed;

PetscErrorCode HpCondensedCreate(const HpNumbering *numbering, const HpMethod *method, HpCondensed *condensed);
PetscErrorCode HpCondensedDestroy(HpCondensed *condensed);
/* Drops the factors. From then on most of their entries are kept in single precision, or again all in double. */
PetscErrorCode HpCondensedSetPrecision(HpCondensed *condensed, bool single);
PetscErrorCode HpCondensedBegin(HpCondensed *condensed);
/* Takes the matrix of the numbering's next cell, with its inner unknowns first. */
PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, const HpCellMatrix *matrix);
PetscErrorCode HpCondensedEnd(HpCondensed *condensed);
/* y = J x, and x = J^-1 y or with the transpose of J, on global vectors. */
PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y);
PetscErrorCode HpCondensedSolve(HpCondensed *condensed, bool transposed, Vec y, Vec x, bool *failed);
