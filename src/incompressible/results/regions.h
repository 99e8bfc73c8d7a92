/* The figures of the case's regions, and the drops in pressure over its periods. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode RegionsSummarise(Incompressible *solver);
