/* A shell that multiplies by the matrix of sparse.h; private to src/hp.
 *
 * The rows of a mesh point have the same columns, and so are a dense block. PETSc's own product takes five of them at a
 * time and without vectors. At degree 5 it is three times slower, and would be most of an iteration. */
#pragma once

#include "hp/linear/sparse.h"

/* The matrix must outlive it. */
PetscErrorCode HpMultiplierCreate(const HpSparse *sparse, Mat *shell);
