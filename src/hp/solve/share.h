/* A rank's share of a system; private to src/hp. */
#pragma once

#include "hp/element/patch.h"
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

/* The place of a local unknown in a global vector's array, or -1 if another rank owns it. */
static inline PetscInt HpShareOwned(const HpShare *share, PetscInt k)
{
  if (k >= share->touched) return k - share->touched + share->owned;
  const PetscInt row = share->row[k] - share->firstRow;
  return row >= 0 && row < share->owned ? row : -1;
}

PetscErrorCode HpShareCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpShare *share);
PetscErrorCode HpShareDestroy(HpShare *share);
/* From a global vector's array to the local unknowns, and the reverse with the ranks' parts added up. */
PetscErrorCode HpShareSpread(const HpShare *share, const double global[], double local[]);
PetscErrorCode HpShareCollect(const HpShare *share, const double local[], double global[]);
