/* What a few ranks share after each has condensed its own, as one more dense front; private to src/hp. Collective.
 *
 * Every rank sums and factorises all of it. It is then hardly larger than a rank's own last front, and nearly full. As
 * a sparse matrix for MUMPS it takes a fifth of a large run on two ranks. */
#pragma once

#include "hp/linear/sparse.h"

typedef struct {
  const HpSparse *rows; /* only their numbers */
  HpTree tree;          /* of one front; of none unless it serves */
  HpFactors factors;
  int *places;   /* the rows of the outer unknowns of this rank's last front */
  double *x, *y; /* room for all rows */
} HpShared;

/* `own` is this rank's nested tree. Leaves `shared` empty if the rows are too many. It must not move. */
PetscErrorCode HpSharedCreate(const HpSparse *rows, const HpTree *own, HpShared *shared);
PetscErrorCode HpSharedDestroy(HpShared *shared);

PetscErrorCode HpSharedBegin(HpShared *shared, bool single);
/* Local. Takes the rest of this rank's last front. */
void HpSharedSet(HpShared *shared, const DenseFront *last);
PetscErrorCode HpSharedFactorise(HpShared *shared, bool *singular);
/* These two are as in schur.h. */
PetscErrorCode HpSharedSolve(HpShared *shared, bool transposed, double local[]);
PetscErrorCode HpSharedMultiply(HpShared *shared, const double x[], double y[]);
