/* A subdomain's solver, as a PCSHELL; private to src/hp. Local.
 *
 * It factorises by dense fronts and keeps the factors in single precision, which is ample for a preconditioner. Pivots
 * are sought within a front only, so the matrix must be a stabilised one. */
#pragma once

#include "base/error.h"
#include <petscpc.h>

/* A binary tree in which each node follows its descendants. Rows should be put at nodes that separate the others. */
typedef struct {
  int nodeCount, *firsts; /* of each node's descendants; a leaf is its own */
  PetscInt rowCount;
  int *nodes; /* of each row */
} HpSeparators;

/* The PC's matrix must be a MATSEQAIJ whose pattern is symmetric. The PC takes the two arrays, from PetscMalloc. */
PetscErrorCode HpFrontalAttach(PC pc, HpSeparators *separators);
