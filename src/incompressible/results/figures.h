/* The solver's solution in the report. */
#pragma once

#include "incompressible/state.h"

/* The maps, the lines of the probes, and the walls. */
PetscErrorCode IncompressibleDrawFields(const Incompressible *solver, Report *report);
PetscErrorCode IncompressibleDrawBurgers(const Incompressible *solver, Report *report);
PetscErrorCode IncompressibleDrawConvergence(const Incompressible *solver, Report *report);
