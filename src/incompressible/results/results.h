/* The summary: counts, error norms, the boundaries and point probes. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleSummarise(Incompressible *solver);
