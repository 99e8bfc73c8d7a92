/* Meshing a .geo file with the program gmsh, if that is on the PATH; private to src/hp. Local. */
#pragma once

#include "base/error.h"

enum { HP_MAX_MESH_BYTES = INT_MAX };

bool HpIsGeometry(const char *path);
/* Gives the bytes of a mesh file; free them with PetscFree. Cells are of order 2 unless the geometry says otherwise. */
PetscErrorCode HpGeometryMesh(const char *path, char **bytes, size_t *size);
