/* The named parts of the mesh's boundary. Local. */
#pragma once

#include "incompressible/case/problem.h"

/* Whether a boundary of the case is chosen by `where` or `part`. */
bool PartIsCut(const Case *settings, const char *name);
/* The part of a boundary that is cut, or else the mesh's own of that name, or -1. */
int PartOfName(const Problem *problem, const char *name);
/* The same, but refuses a name that has no facets. `where` starts the message. */
PetscErrorCode PartOfBoundary(const Problem *problem, const char *name, const char *where, int *part);

/* On a whole mesh. Adds a part for each boundary that is cut, in the order of the case. */
PetscErrorCode PartsCut(const Problem *problem);
PetscErrorCode PartsCheckCracks(const Problem *problem);
/* Notes the groups with elements that belong to no cell. */
void PartsNoteStrays(Problem *problem);

/* For messages: "edge" or "face", and what Gmsh calls a group of those. */
static inline const char *FacetWord(const HpMesh *mesh)
{
  return mesh->dimension == 2 ? "edge" : "face";
}

static inline const char *PhysicalWord(const HpMesh *mesh)
{
  return mesh->dimension == 2 ? "Physical Curve" : "Physical Surface";
}
