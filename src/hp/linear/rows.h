/* The rows of a distributed matrix that a rank's cells touch, whoever owns them; private to src/hp.
 *
 * Their columns reach a layer of cells further. All these have local numbers, which rise with the global ones. */
#pragma once

#include "base/error.h"
#include <petscmat.h>
#include <petscsf.h>

typedef struct {
  Mat matrix;
  PetscInt first, owned; /* the matrix's own rows on this rank */
  PetscInt size, below;  /* of the local numbers, and those before the owned ones */
  PetscInt *others;      /* the global numbers of those that are not owned */
  PetscSF scatter;       /* from the owned rows to all local numbers */
  IS borrowed;           /* the touched rows that are not owned */
  Mat *copy;             /* of those */

  /* The row that was read last. */
  PetscInt length, *columns, *global; /* its columns by their local and their global numbers */
  double *values;
  bool repeats; /* it has the columns of the one before */
  size_t capacity;
} HpTouchedRows;

/* Collective. `touched` rises. The matrix must be assembled. */
PetscErrorCode HpTouchedRowsCreate(Mat matrix, PetscInt count, const PetscInt touched[], HpTouchedRows *rows);
PetscErrorCode HpTouchedRowsDestroy(HpTouchedRows *rows);
/* Collective. Call it when the matrix has new values. */
PetscErrorCode HpTouchedRowsUpdate(HpTouchedRows *rows);

PetscInt HpTouchedRowsLocal(const HpTouchedRows *rows, PetscInt global);
/* Sets the members that describe the last row. */
PetscErrorCode HpTouchedRowsRead(HpTouchedRows *rows, PetscInt local);

/* Collective. From a vector to the local numbers, and the reverse with the ranks' parts added up. */
PetscErrorCode HpTouchedRowsSpread(const HpTouchedRows *rows, Vec vector, double local[]);
PetscErrorCode HpTouchedRowsCollect(const HpTouchedRows *rows, const double local[], Vec vector);
