/* The named parts of the mesh's boundary. Local. */
#pragma once

#include "incompressible/case/problem.h"

/* Whether a boundary of the case is chosen by `where` or `part`. */
bool PartIsCut(const Case *settings, const char *name);
/* Finds a part among the first `ownParts`, or refuses the name. `where` starts the message. */
PetscErrorCode PartFind(const HpMesh *mesh, int ownParts, const char *name, const char *where, int *part);

/* On a whole mesh. Adds a part for each boundary that is cut, in the order of the case. */
PetscErrorCode PartsCut(const Problem *problem);
PetscErrorCode PartsCheckCracks(const Problem *problem);

/* For messages: "edge" or "face", and what Gmsh calls a group of those. */
static inline const char *FacetWord(const HpMesh *mesh)
{
  return mesh->dimension == 2 ? "edge" : "face";
}

static inline const char *PhysicalWord(const HpMesh *mesh)
{
  return mesh->dimension == 2 ? "Physical Curve" : "Physical Surface";
}
