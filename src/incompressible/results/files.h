/* The result files. */
#pragma once

#include "incompressible/state.h"

/* For set-up: checks output.fields, and says which files this case will not write. */
PetscErrorCode IncompressiblePlanFiles(Incompressible *solver);
PetscErrorCode IncompressibleWrite(Run *run, void *state);
