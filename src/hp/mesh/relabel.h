/* A whole mesh with other vertex numbers; private to src/hp. */
#pragma once

#include "hp/mesh/mesh.h"

/* Replaces a mesh by one whose cell c has the vertices vertices[c], in the order of its old corners. Cells keep their
 * numbers. A facet of an interface that thus comes apart passes, twice, to the part of the same name. */
PetscErrorCode HpMeshRelabel(HpMesh **mesh, int vertices[][HP_MAX_CORNERS]);
