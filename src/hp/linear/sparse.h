/* A PETSc matrix on some unknowns of the skeleton, added up from dense blocks; private to src/hp. */
#pragma once

#include "hp/linear/tree.h"
#include <petscmat.h>

typedef struct {
  const HpNumbering *numbering;
  Mat matrix;                      /* NULL until it is laid out or if it has no rows, and then adding does nothing */
  PetscInt firstRow, owned, total; /* its rows keep their order and their owners */
  PetscInt count, *unknowns;       /* the touched unknowns that are in it */
  PetscInt *row;                   /* of each touched unknown, or -1 */
  PetscLayout layout;
  PetscSF scatter; /* from the owned rows to `unknowns` */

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

/* Numbers the rows, one for each unknown that is `kept`. */
PetscErrorCode HpSparseCreate(const HpNumbering *numbering, const bool kept[], HpSparse *sparse);
/* Makes the matrix, with room for the blocks of the tree's last fronts. */
PetscErrorCode HpSparseLayOut(HpSparse *sparse, const HpTree *tree);
PetscErrorCode HpSparseDestroy(HpSparse *sparse);
/* Sets it to zero. */
PetscErrorCode HpSparseBegin(HpSparse *sparse);
/* Local. The block's unknowns have rising rows. */
PetscErrorCode HpSparseAdd(HpSparse *sparse, const PetscInt unknowns[], const HpSquare *block);
PetscErrorCode HpSparseEnd(HpSparse *sparse);
