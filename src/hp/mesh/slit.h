/* Cutting a whole mesh open along facets between its cells, as for a thin wall. Local. */
#pragma once

#include "hp/mesh/mesh.h"

/* Gives each side of the chosen interfaces its own vertices, except on a rim that lies inside the mesh. Their facets
 * pass, twice, to the parts of the same names. One with all its vertices on such a rim cannot part, and stays in its
 * interface; refining once beforehand leaves none in the plane. */
PetscErrorCode HpMeshSlit(HpMesh **mesh, int count, const int interfaces[]);
