/* A form's Jacobian with its coefficients frozen at their means over each cell and side; private to src/hp. Local.
 *
 * It is meant for a cell's highest modes alone, and stands for their Schur complement: convection, which couples them
 * to the modes below, acts on them as diffusion. */
#pragma once

#include "hp/estimate/linearised.h"

/* factor times the mean of reference derivative a of a test function and b of a trial function */
typedef struct {
  signed char side;
  unsigned char test, trial, a, b;
  double factor;
} HpFrozenTerm;

typedef struct {
  HpLinearised linearised;
  HpFrozenTerm *terms; /* of the last cell */
  size_t count, capacity;
} HpFrozen;

PetscErrorCode HpFreeze(HpFrozen *frozen, const double values[], int cell);
PetscErrorCode HpFrozenDestroy(HpFrozen *frozen);
