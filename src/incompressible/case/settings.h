/* From the case to the problem. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Destroy it after an error too. */
PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem);
PetscErrorCode ProblemDestroy(Problem *problem);
