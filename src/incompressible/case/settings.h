/* From the case to the problem. */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Destroy it after an error too. */
PetscErrorCode ProblemRead(MPI_Comm comm, const Case *settings, Problem *problem);
/* Collective. Completes it with the scales, and the defaults and checks that follow from all the data. `start` is NULL,
 * or the least and the greatest temperature of a checkpoint, which count if the case gives no temperature. */
PetscErrorCode ProblemSettle(Problem *problem, const double start[2]);
PetscErrorCode ProblemDestroy(Problem *problem);
