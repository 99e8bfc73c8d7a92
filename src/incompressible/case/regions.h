/* Solids, porous zones and other regions with properties of their own. */
#pragma once

#include "incompressible/case/problem.h"

/* Reads their properties, after the fluid's. It needs no mesh. */
PetscErrorCode ProblemReadRegions(Problem *problem);
/* Local. Sets the zone of each cell of the whole mesh to its region. */
PetscErrorCode ProblemMarkRegions(Problem *problem);
/* For HpLayout.lacks, with the problem as its context: a solid has only a temperature. */
bool RegionsLack(void *context, const HpCell *cell, int field);
