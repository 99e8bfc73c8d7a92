/* The numbering of a rank's unknowns; private to src/hp. */
#pragma once

#include "hp/element/patch.h"
#include <petscsf.h>

typedef struct {
  int cell;
  int inner, outer;    /* its free unknowns: those condensed, and those of the skeleton */
  PetscInt firstInner; /* among the rank's inner unknowns */
  PetscInt *links;     /* the outer ones as local unknowns, by rising row */
} HpCellUnknowns;

/* The local unknowns are those of the skeleton that the rank's cells touch, then the inner ones.
 * A global vector holds on each rank the rows of the skeleton that it owns, then the inner unknowns. */
typedef struct {
  MPI_Comm comm;
  const HpSpace *space;
  int cellCount, largest; /* the most unknowns in a cell */
  HpCellUnknowns *cells;
  PetscInt touched, owned, inner, firstRow, rowCount;
  PetscInt *index;      /* of each local unknown in the space */
  unsigned char *field; /* of each local unknown; fieldCount for an extra */
  PetscInt *row;        /* of each touched unknown in the skeleton's matrix */
  PetscInt *links;
  PetscSF scatter; /* from the owned rows to the touched unknowns */
} HpNumbering;

/* The place of a local unknown in a global vector's array, or -1 if another rank owns it. */
static inline PetscInt HpNumberingOwned(const HpNumbering *numbering, PetscInt k)
{
  if (k >= numbering->touched) return k - numbering->touched + numbering->owned;
  const PetscInt row = numbering->row[k] - numbering->firstRow;
  return row >= 0 && row < numbering->owned ? row : -1;
}

PetscErrorCode HpNumberingCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpNumbering *numbering);
PetscErrorCode HpNumberingDestroy(HpNumbering *numbering);
/* From a global vector's array to the local unknowns, and the reverse with the ranks' parts added up. */
PetscErrorCode HpNumberingSpread(const HpNumbering *numbering, const double global[], double local[]);
PetscErrorCode HpNumberingCollect(const HpNumbering *numbering, const double local[], double global[]);
