/* Dealing a whole mesh out to the ranks. All is collective. */
#pragma once

#include "hp/mesh/mesh.h"

/* Rank 0 brings a whole mesh, and the others NULL. Each gets its own cells in its place, as -petscpartitioner_type
 * deals them; a rank may get none. */
PetscErrorCode HpMeshDistribute(MPI_Comm comm, HpMesh **mesh);
/* The same, but leaves the whole mesh as it is. Only rank 0's is read. */
PetscErrorCode HpMeshShare(MPI_Comm comm, const HpMesh *whole, HpMesh **share);
/* Gives rank 0 the whole mesh again, without its marks, and the others NULL. */
PetscErrorCode HpMeshGather(const HpMesh *mesh, HpMesh **whole);
