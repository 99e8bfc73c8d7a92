/* Newton's method on velocity, pressure and surface together. Collective. */
#pragma once

#include "dieswell/flow/jet.h"
#include "dieswell/solve/log.h"

typedef enum {
  START_FLAT,  /* and continue in one parameter after another where that is needed */
  START_GUESS, /* from the jet's values, and flat if that fails */
  START_GUESS_ONLY
} CoupledStart;

/* Solves the problem on a jet with a free surface. An error of the continuation names the last value that converged. */
PetscErrorCode CoupledSolve(Jet *jet, const SwellProblem *problem, CoupledStart start, double tolerance,
                            IterationLog *log);
