/* The degree of a case that gives none. */
#pragma once

#include "hp/mesh/mesh.h"

/* Local. For a mesh of these shapes that has, or after refining will have, so many cells in all. */
int DegreeForMesh(const HpMesh *mesh, double cells);
/* That of a small mesh. */
int DegreeForFewCells(const HpMesh *mesh);
