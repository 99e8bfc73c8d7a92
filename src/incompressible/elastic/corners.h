/* Where an elastic stress is singular: at a corner of a wall that juts into the flow, where a wall ends on a flat
 * boundary, and where the given velocity jumps. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Sets problem->singular for each cell, as in ElasticForm. Call it whenever the conditions are bound. */
PetscErrorCode ElasticFindCorners(Problem *problem);
/* Collective. The size of the largest cell at such a corner; 0 if there is none. */
PetscErrorCode ElasticCornerCell(const Problem *problem, double *size);
