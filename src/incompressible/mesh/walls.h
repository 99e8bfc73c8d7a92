/* Walls inside the mesh: the surfaces of solids, and thin walls. Local, on the whole mesh. */
#pragma once

#include "incompressible/case/problem.h"

/* Puts each facet between the fluid and a solid into a part: that of its name, or else one named after the solid. */
PetscErrorCode WallsNameSolids(Problem *problem);
/* Cuts the mesh open along the named facets between cells to which the case gives a condition, and notes the others. */
PetscErrorCode WallsOpen(Problem *problem);
/* Once any periods are joined: refuses a steady temperature whose level thin walls leave open. */
PetscErrorCode WallsCheckLevels(const Problem *problem);
