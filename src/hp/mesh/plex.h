/* A rank's cells as a DMPlex; private to src/hp. */
#pragma once

#include "hp/mesh/mesh.h"

/* Collective. Sets mesh->plex, with `points` as its point SF, coordinates at the vertices, and a label for each group.
 */
PetscErrorCode HpPlexCreate(HpMesh *mesh, PetscSF points);
