/* The values that the boundary prescribes. Local. */
#pragma once

#include "dieswell/flow/jet.h"

/* Gives the jet its physics, on which the inlet's values depend. Its fluid must suit jet->kind.elastic. */
PetscErrorCode JetSetPhysics(Jet *jet, const SwellPhysics *physics);
