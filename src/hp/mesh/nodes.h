/* From the nodes of one of Gmsh's elements to cells; private to src/hp. */
#pragma once

#include "hp/mesh/import.h"

static inline HpShape ImportShape(const ImportKind *kind)
{
  if (kind->dimension == 2) return HP_QUADRILATERAL;
  return kind->corners == 4 ? HP_TETRAHEDRON : kind->corners == 6 ? HP_PRISM : HP_HEXAHEDRON;
}

/* Adds a volume element of the mesh's order, or a quadrilateral. */
PetscErrorCode ImportAddWhole(const Import *import, const ImportElement *element, const int vertices[], HpMesh *mesh);
/* Adds a quadrilateral for each corner of a surface element. Side k leads from corner k, and has the vertex middles[k].
 */
PetscErrorCode ImportAddSplit(const Import *import, const ImportElement *element, const int vertices[],
                              const int middles[], int centre, HpMesh *mesh);
