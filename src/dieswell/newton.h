/* Newton's method on velocity, pressure and surface together. Collective. */
#pragma once

#include "dieswell/jet.h"
#include "dieswell/log.h"

/* Solves the problem on a jet with a free surface. If `guessed`, its values are tried as a start. Otherwise, or if that
 * fails, it starts flat, and continues in one parameter after another where it must. An error names the last value
 * that converged. */
PetscErrorCode CoupledSolve(Jet *jet, const Problem *problem, bool guessed, double tolerance, Log *log);
