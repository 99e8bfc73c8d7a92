/* The summary of a run in time. */
#pragma once

#include "incompressible/time/state.h"

/* Raises a clock's estimate to the error in space of the present solution. */
PetscErrorCode UnsteadyEstimate(Unsteady *unsteady, Clock *clock);
/* After UnsteadySolve. Sets *settled if the flow has come to a steady state. */
PetscErrorCode UnsteadySummarise(Unsteady *unsteady, bool *settled);
