/* What a finished run should tell of its case. */
#pragma once

#include "incompressible/state.h"

PetscErrorCode IncompressibleWarn(Incompressible *solver);
