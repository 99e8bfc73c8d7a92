/* Gmsh's mesh files: formats 2.2 and 4.1, text or binary, with elements of order 1 to 4. Physical groups become parts,
 * interfaces, regions and marks. If a plane mesh has any triangle, every element is split at the middles of its sides
 * into quadrilaterals. Whatever is wrong with a file is bad input, named with its path.
 *
 * Both functions are local, and after an error *mesh is NULL. */
#pragma once

#include "hp/mesh/mesh.h"

/* A path that ends in .geo is first meshed by Gmsh. */
PetscErrorCode HpMeshReadGmsh(const char *path, HpMesh **mesh);
/* Takes any bytes; `path` is only for messages. */
PetscErrorCode HpMeshParseGmsh(const char *path, const char *bytes, size_t size, HpMesh **mesh);
