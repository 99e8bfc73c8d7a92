/* What the ranks of a mesh do together. All is collective on mesh->comm, and works on a whole mesh too. */
#pragma once

#include "hp/mesh/mesh.h"
#include "hp/mesh/slices.h"

typedef enum { HP_CELLS, HP_VERTICES, HP_ALL_POINTS } HpStratum;

/* For data with one entry for each point of the stratum. */
PetscErrorCode HpMeshSlices(const HpMesh *mesh, HpStratum stratum, bool gathered, HpSlices *slices);

/* Each rank brings `width` numbers for each of its points, and gets the sum, the least or the greatest of what all
 * holders of that point brought. A periodic mesh has them at the aliases. */
PetscErrorCode HpMeshCombine(const HpMesh *mesh, int width, MPI_Op operation, double values[]);
/* The same over any forest whose roots and leaves lie in one array. It may be NULL. */
PetscErrorCode HpForestCombine(PetscSF forest, int width, MPI_Op operation, double values[]);
/* The same for numbers that belong to no point. */
PetscErrorCode HpMeshReduce(const HpMesh *mesh, int count, MPI_Op operation, double values[]);
/* Gives rank 0 the `count` records of `size` bytes of each rank in turn, and the others none. They should be few beside
 * the mesh. Free *all with PetscFree. */
PetscErrorCode HpMeshCollect(const HpMesh *mesh, size_t size, int count, const void *own, int *total, void *all);
/* Carries a number for each cell between two distributions of one mesh. */
PetscErrorCode HpMeshCarry(const HpMesh *from, const int fromNumbers[], const HpMesh *to, int toNumbers[]);
/* The vertex with the greatest score, and of equals the first in the whole mesh; -1 on the ranks that lack it. Its
 * holders must agree on a vertex's score. */
PetscErrorCode HpMeshBestVertex(const HpMesh *mesh, const double scores[], int *best);

/* Local. The cells from *first to before *end on which this rank of `comm` is to work. */
PetscErrorCode HpMeshOwnCells(MPI_Comm comm, const HpMesh *mesh, int *first, int *end);
