/* Slip boundaries that leave the answer in doubt. */
#pragma once

#include "incompressible/state.h"

/* Collective. */
PetscErrorCode SlipWarn(Incompressible *solver);
