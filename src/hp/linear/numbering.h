/* The numbering of a rank's free unknowns; private to src/hp.
 *
 * Condensing the cells' interiors leaves the skeleton: the unknowns on vertices, edges and faces, the constants of
 * discontinuous fields, and the extras. */
#pragma once

#include "hp/element/patch.h"
#include "hp/linear/dissection.h"

typedef struct {
  int cell;            /* in the space's mesh */
  int inner, outer;    /* its free unknowns: those condensed, and those of the skeleton */
  PetscInt firstInner; /* among the rank's inner unknowns */
  PetscInt *links;     /* the outer ones as local unknowns, by rising row */
} HpCellUnknowns;

/* The local unknowns are those of the skeleton that the rank's cells touch, then the inner ones.
 * A global vector holds on each rank the rows of the skeleton that it owns, then the inner unknowns. */
typedef struct {
  MPI_Comm comm;
  const HpSpace *space;
  const HpMesh *mesh; /* this rank's cells: the space's mesh, or its share of a whole one */
  HpDissection dissection;
  int cellCount, largest; /* the most unknowns in a cell */
  HpCellUnknowns *cells;  /* in the order of the dissection */
  PetscInt touched, owned, inner, firstRow, rowCount;
  PetscInt *index;      /* of each local unknown in the space */
  unsigned char *field; /* of each local unknown; fieldCount for an extra */
  PetscInt *row;        /* of each touched unknown in the skeleton's matrix */
  PetscInt *links;
  PetscSF scatter; /* from the owned rows to the touched unknowns */
  DM dm;           /* whose section describes a global vector; NULL if there are extras or discontinuous fields */
} HpNumbering;

/* The place of a local unknown in a global vector's array, or -1 if another rank owns it. */
static inline PetscInt HpNumberingOwned(const HpNumbering *numbering, PetscInt k)
{
  if (k >= numbering->touched) return k - numbering->touched + numbering->owned;
  const PetscInt row = numbering->row[k] - numbering->firstRow;
  return row >= 0 && row < numbering->owned ? row : -1;
}

/* Whether a touched unknown is the constant of a discontinuous field, or whether it is a vertex's value. */
static inline bool HpNumberingIsConstant(const HpNumbering *numbering, PetscInt k)
{
  const HpSpace *space = numbering->space;
  return numbering->index[k] < space->offsets[(size_t)space->layout.fieldCount * HpVertexPoint(space->mesh, 0)];
}

static inline bool HpNumberingAtVertex(const HpNumbering *numbering, PetscInt k)
{
  const HpSpace *space = numbering->space;
  return !HpNumberingIsConstant(numbering, k) &&
         numbering->index[k] < space->offsets[(size_t)space->layout.fieldCount * HpFacetPoint(space->mesh, 0)];
}

PetscErrorCode HpNumberingCreate(MPI_Comm comm, const HpSpace *space, const bool fixed[], HpNumbering *numbering);
PetscErrorCode HpNumberingDestroy(HpNumbering *numbering);
/* From a global vector's array to the local unknowns, and the reverse with the ranks' parts added up. */
PetscErrorCode HpNumberingSpread(const HpNumbering *numbering, const double global[], double local[]);
PetscErrorCode HpNumberingCollect(const HpNumbering *numbering, const double local[], double global[]);
/* Takes the mean out of a field's rows at the vertices, in a vector that starts with the owned rows. */
PetscErrorCode HpNumberingCentre(const HpNumbering *numbering, int field, Vec vector);
