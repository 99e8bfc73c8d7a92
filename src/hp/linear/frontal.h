/* LU factors of a sparse matrix, made by dense fronts in single precision, which is ample for a preconditioner; private
 * to src/hp. Local.
 *
 * Pivots are sought within a front only, so the matrix must be a stabilised one. With subdomains of a few thousand
 * rows, a whole run takes less than 0.6 of the memory and of the time that it takes with MUMPS in their place. */
#pragma once

#include "hp/linear/factors.h"

/* Compressed rows with rising columns, whose pattern is symmetric. */
typedef struct {
  const PetscInt *starts, *columns;
  const double *values;
} HpRows;

/* A binary tree in which each node follows its descendants. Rows should be put at nodes that separate the others. */
typedef struct {
  int nodeCount, *firsts; /* of each node's descendants; a leaf is its own */
  PetscInt rowCount;
  int *nodes; /* of each row */
} HpSeparators;

/* It starts as zeros, but for the separators, whose arrays come from PetscMalloc and become its own. It must not move.
 */
typedef struct {
  HpSeparators separators;
  HpTree tree;
  HpFactors factors;
} HpFrontal;

/* The pattern must be the same at each call. */
PetscErrorCode HpFrontalFactorise(HpFrontal *frontal, const HpRows *matrix, bool *singular);
/* x brings the right-hand side. */
void HpFrontalSolve(const HpFrontal *frontal, bool transposed, double x[]);
PetscErrorCode HpFrontalDestroy(HpFrontal *frontal);
