/* From rest to the solution: first down from a more viscous fluid at a low degree, then up in degree. */
#pragma once

#include "incompressible/state.h"

/* One solve on the way to PHASE_SOLVED, or none if the run is to stop. It may set solver->stuck. */
PetscErrorCode IncompressibleAdvance(Incompressible *solver);
