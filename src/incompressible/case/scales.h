/* One look at all the data before solving: are they finite, can the problem have a solution, how large will it be? */
#pragma once

#include "incompressible/case/problem.h"

/* Collective. Sets the scales, and the defaults that depend on them. `start` is as for ProblemSettle. */
PetscErrorCode ProblemSetScales(Problem *problem, const double start[2]);
