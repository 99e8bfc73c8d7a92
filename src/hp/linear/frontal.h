/* LU factors of a sparse matrix, made by dense fronts and kept in single precision, which is ample for a
 * preconditioner; private to src/hp. Local.
 *
 * Pivots are sought within a front only, so the matrix must be a stabilised one. With subdomains of a few thousand
 * rows, a whole run takes about 0.6 of the memory and of the time that it takes with MUMPS in their place. */
#pragma once

#include "base/error.h"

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

/* It starts as zeros, but for the tree, whose arrays come from PetscMalloc and become its own. */
typedef struct {
  HpSeparators tree;
  struct HpFrontalFront *fronts;
  int *rows; /* of each front: the inner, then the outer */
  size_t rowCapacity, stackSize;
  int largest;
  float *factors, *work; /* the first entries of `work` bring the right-hand side to a solve, and take its solution */
} HpFrontal;

/* The pattern must be the same at each call. */
PetscErrorCode HpFrontalFactorise(HpFrontal *frontal, const HpRows *matrix, bool *singular);
void HpFrontalSolve(const HpFrontal *frontal, bool transposed);
PetscErrorCode HpFrontalDestroy(HpFrontal *frontal);
