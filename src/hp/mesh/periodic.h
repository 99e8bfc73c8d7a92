/* Periodic meshes. The mesh stays open, and each point of one side shares its unknowns with its image. Local. */
#pragma once

#include "hp/mesh/mesh.h"

/* Pairs parts of a whole mesh, each pair by a translation, and refuses those that do not match. It renumbers the
 * vertices, so that images have the same orientation. A refined mesh must be paired anew. `shifts` may be NULL, or gets
 * the translations from the first part of each pair to the second. */
PetscErrorCode HpMeshMakePeriodic(HpMesh **mesh, int count, const int pairs[][2], double shifts[][3]);
