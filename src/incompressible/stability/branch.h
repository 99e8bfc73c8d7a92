/* Ways to a stable flow, where Newton's method has found another. Each leaves its flow in linearised->values, and sets
 * *arrived if that is a solution of the real problem, or near one. Collective. */
#pragma once

#include "incompressible/stability/linearised.h"
#include "incompressible/state.h"

/* Continuation from a very viscous fluid that refuses any step onto an unstable flow, or back against the one before.
 * So it follows the flow round an imperfect bifurcation, and passes a perfect one only when no step is short
 * enough to avoid that. `shift` is for ScreenSlow. */
PetscErrorCode BranchFollow(const Incompressible *solver, Linearised *linearised, double shift, bool *arrived);
/* Lets the flow in linearised->values develop, by linearised steps of backward Euler of length 1 / shift. */
PetscErrorCode BranchRelax(Linearised *linearised, double shift, bool *arrived);
