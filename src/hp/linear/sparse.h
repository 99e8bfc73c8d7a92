/* A PETSc matrix on some unknowns of the skeleton, added up from dense blocks; private to src/hp. */
#pragma once

#include "hp/linear/tree.h"
#include <petscmat.h>

typedef struct {
  const HpNumbering *numbering;
  Mat matrix;                /* NULL if it has no rows, and then all that follows does nothing */
  PetscInt firstRow, owned;  /* its rows keep their order and their owners */
  PetscInt count, *unknowns; /* the touched unknowns that are in it */
  PetscInt *row;             /* of each touched unknown, or -1 */
  PetscSF scatter;           /* from the owned rows to `unknowns` */

  /* For adding. */
  Mat diagonal;             /* the block of owned rows and columns */
  bool *repeats;            /* for each owned row, whether it has the same columns there as the row before */
  PetscInt *rows, *offsets; /* room for a block's */
  double *values;           /* and for one of its rows */
  const PetscInt *starts, *columns;
  double *entries;
} HpSparse;

/* A dense block, column-major. */
typedef struct {
  int size, stride;
  const void *entries;
  bool single; /* their precision */
} HpSquare;

/* The matrix has room for the blocks of the tree's last fronts, on the unknowns that are `kept`. */
PetscErrorCode HpSparseCreate(const HpNumbering *numbering, const HpTree *tree, const bool kept[], HpSparse *sparse);
PetscErrorCode HpSparseDestroy(HpSparse *sparse);
/* Sets it to zero. */
PetscErrorCode HpSparseBegin(HpSparse *sparse);
/* Local. The block's unknowns have rising rows. */
PetscErrorCode HpSparseAdd(HpSparse *sparse, const PetscInt unknowns[], const HpSquare *block);
PetscErrorCode HpSparseEnd(HpSparse *sparse);
