/* A whole mesh with other vertex numbers, and sets that are joined step by step; private to src/hp. */
#pragma once

#include "hp/mesh/mesh.h"

/* Replaces a mesh by one whose cell c has the vertices vertices[c], in the order of its old corners. Cells keep their
 * numbers. A facet of an interface that thus comes apart passes, twice, to the part of the same name. */
PetscErrorCode HpMeshRelabel(HpMesh **mesh, int vertices[][HP_MAX_CORNERS]);

/* Each item starts as its own root. The root of a set is its lowest item. */
static inline int HpSetRoot(int roots[], int item)
{
  while (roots[item] != item) item = roots[item] = roots[roots[item]];
  return item;
}

static inline void HpSetJoin(int roots[], int a, int b)
{
  a = HpSetRoot(roots, a);
  b = HpSetRoot(roots, b);
  roots[PetscMax(a, b)] = PetscMin(a, b);
}
