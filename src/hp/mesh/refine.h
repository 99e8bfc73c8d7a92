/* Finer meshes that cover the same curved domain, with the same groups, marks and old vertex numbers. They are
 * made from whole meshes, and are not periodic. Local. */
#pragma once

#include "hp/mesh/mesh.h"

/* Where a new cell comes from: the reference positions of its corners in the old one. */
typedef struct {
  int parent;
  HpShape shape;
  double corners[HP_MAX_CORNERS][3];
} HpChild;

/* With count = 0, splits every cell in four or eight. Otherwise grades a plane mesh towards the vertices, of which no
 * two may share a cell: each cell at one of them becomes a copy of itself, smaller by `ratio`, and two cells around
 * that. At the ratio 1/2 they need only share no edge, and a cell with two is split in four (Schneiders, 1996).
 * Free *children, one for each new cell, with PetscFree. */
PetscErrorCode HpMeshRefine(const HpMesh *mesh, int count, const int vertices[], double ratio, HpMesh **refined,
                            HpChild **children);
/* The same, in place of the old mesh. */
PetscErrorCode HpMeshRefineInPlace(HpMesh **mesh, int count, const int vertices[], double ratio);

/* Moves to the front of the list as many vertices as HpMeshRefine can take at once, and counts them. */
PetscErrorCode HpMeshPickApart(const HpMesh *mesh, int count, int vertices[], int *picked);
/* The same for the ratio 1/2. Earlier vertices win, and those not picked are lost from the list. */
PetscErrorCode HpMeshPickUnjoined(const HpMesh *mesh, int count, int vertices[], int *picked);

/* The reference position in the old cell of a point of the new one. */
void HpChildInParent(const HpChild *child, const double reference[], double out[3]);
