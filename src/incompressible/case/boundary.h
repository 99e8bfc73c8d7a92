/* The case's boundaries. */
#pragma once

#include "incompressible/case/problem.h"

/* Local. The mesh must have its parts for `where`, after `ownParts` of its own. */
PetscErrorCode BoundariesRead(Problem *problem, int ownParts);
/* Refuses a list that is given but has not `count` components. `where` starts the message. */
PetscErrorCode CheckComponents(const Problem *problem, CaseList list, int count, const char *where);
