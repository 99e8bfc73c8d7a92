/* A rank's share of a system, and its condensed Jacobian; private to src/hp. */
#pragma once

#include "hp/dense.h"
#include "hp/patch.h"
#include <petscksp.h>
#include <petscsf.h>

typedef struct {
  int cell;
  int inner, outer;    /* its free unknowns: those condensed, and those of the skeleton */
  PetscInt firstInner; /* among the rank's inner unknowns */
  PetscInt *links;     /* the outer ones as local unknowns, by rising row */
} HpShareCell;

/* The local unknowns are those of the skeleton that the rank's cells touch, then the inner ones.
 * A global vector holds on each rank the rows of the skeleton that it owns, then the inner unknowns. */
typedef struct {
  MPI_Comm comm;
  const HpSpace *space;
  int cellCount, largest; /* the most unknowns in a cell */
  HpShareCell *cells;
  PetscInt touched, owned, inner, firstRow, rowCount;
  PetscInt *index;      /* of each local unknown in the space */
  unsigned char *field; /* of each local unknown; fieldCount for an extra */
  PetscInt *row;        /* of each touched unknown in the skeleton's matrix */
  PetscInt *links;
  PetscSF forest; /* from the owned rows to the touched unknowns */
} HpShare;

PetscErrorCode HpShareCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpShare *share);
PetscErrorCode HpShareDestroy(HpShare *share);
/* The skeleton's matrix, with exactly the room that it needs. */
PetscErrorCode HpShareCreateMatrix(const HpShare *share, const bool fixed[], Mat *matrix);
/* From a global vector's array to the local unknowns, and the reverse with the ranks' parts added up. */
PetscErrorCode HpShareSpread(const HpShare *share, const double global[], double local[]);
PetscErrorCode HpShareCollect(const HpShare *share, const double local[], double global[]);

typedef struct {
  const HpShare *share;
  Mat skeleton;
  KSP ksp;
  Vec right, solution;
  double **factors; /* for each cell */
  double *store, *local, *scratch;
  PetscBLASInt *pivots;
  PetscInt *rows;
  bool singular; /* some cell's interior */
  int linearSteps;
} HpCondensed;

PetscErrorCode HpCondensedCreate(const HpShare *share, const bool fixed[], const char *prefix, HpCondensed *condensed);
PetscErrorCode HpCondensedDestroy(HpCondensed *condensed);
PetscErrorCode HpCondensedBegin(HpCondensed *condensed);
/* Eliminates the inner unknowns of the share's cell k, which come first in the matrix, and overwrites the matrix. */
PetscErrorCode HpCondensedAddCell(HpCondensed *condensed, int k, const HpCellMatrix *matrix);
PetscErrorCode HpCondensedEnd(HpCondensed *condensed);
/* y = J x and x = J^-1 y, on global vectors. */
PetscErrorCode HpCondensedMultiply(HpCondensed *condensed, Vec x, Vec y);
PetscErrorCode HpCondensedSolve(HpCondensed *condensed, Vec y, Vec x, bool *failed);
