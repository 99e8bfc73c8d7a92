/* From rest to the solution: first down from a more viscous fluid at a low degree, then up in degree. */
#pragma once

#include "incompressible/state.h"

/* The problem made easier, wholly if `remaining` is 1 and not at all if it is 0: more diffusive by the factor, and
 * nearer to Newtonian with the same viscosity at the typical rate. */
Physics IncompressibleEasier(const Incompressible *solver, double startFactor, double remaining);
/* One solve on the way to PHASE_SOLVED, or none if the run is to stop. It may set solver->stuck. */
PetscErrorCode IncompressibleAdvance(Incompressible *solver);
