/* Gmsh's mesh files: formats 2.2 and 4.1, text or binary, triangles and quadrilaterals of order 1 to 4.
 * Physical curves become parts and physical points marks. If there is any triangle, every element is split at the
 * middles of its sides into quadrilaterals. Whatever is wrong with a file is bad input, named with its path. */
#pragma once

#include "hp/mesh/mesh.h"

enum { HP_MAX_MESH_BYTES = 1 << 30 };

/* Collective. */
PetscErrorCode HpMeshReadGmsh(MPI_Comm comm, const char *path, HpMesh **mesh);
/* Local. Takes any bytes; `path` is only for messages. After an error *mesh is NULL. */
PetscErrorCode HpMeshParseGmsh(const char *path, const char *bytes, size_t size, HpMesh **mesh);
