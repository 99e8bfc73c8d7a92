/* Finer meshes that cover the same curved domain, with the same parts, marks and old vertex numbers. Local. */
#pragma once

#include "hp/mesh/mesh.h"

/* Where a new cell comes from: the reference positions of its corners in the old one. */
typedef struct {
  int parent;
  double corners[4][2];
} HpChild;

/* With count = 0, splits every cell in four. Otherwise grades towards the vertices, of which no two may share a cell:
 * each cell at one of them becomes a copy of itself, smaller by `ratio`, and two cells around that.
 * Free *children, one for each new cell, with PetscFree. */
PetscErrorCode HpMeshRefine(const HpMesh *mesh, int count, const int vertices[], double ratio, HpMesh **refined,
                            HpChild **children);

/* Moves to the front of the list as many vertices as HpMeshRefine can take at once, and counts them. */
PetscErrorCode HpMeshPickApart(const HpMesh *mesh, int count, int vertices[], int *picked);

/* The reference position in the old cell of a point of the new one. */
void HpChildInParent(const HpChild *child, const double reference[2], double out[2]);
