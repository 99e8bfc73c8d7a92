/* The boundaries of a case. */
#pragma once

#include "incompressible/case/problem.h"

/* Refuses a vector that lacks a component or has one too many. `where` starts the message. */
PetscErrorCode CheckComponents(const Problem *problem, CaseList list, int count, const char *where);
/* Once the mesh is distributed. */
PetscErrorCode BoundariesRead(Problem *problem);
