/* Which rank gets which cell; private to src/hp. */
#pragma once

#include "hp/mesh/mesh.h"

/* Collective. Only rank 0's mesh is read. Each rank gets the rising numbers of its cells; free them with PetscFree. */
PetscErrorCode HpPartition(MPI_Comm comm, const HpMesh *whole, int *count, int **cells);
