/* Finer meshes that cover the same curved domain, with the same parts, marks and old vertex numbers. Local. */
#pragma once

#include "hp/element/space.h"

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

/* Fits a solution on the finer mesh. */
PetscErrorCode HpSpaceInherit(const HpSpace *from, const double fromValues[], const HpChild children[],
                              const HpSpace *to, double toValues[]);
