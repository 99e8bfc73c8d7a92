/* Where a run in time begins, and what it saves. */
#pragma once

#include "incompressible/time/state.h"

/* Sets the solver's solution, and creates the history. It starts from the initial fields if `restart` is NULL, and at
 * t = 0 from a steady checkpoint. From one in time it goes on: exactly if the case is the same, else as from a start.
 */
PetscErrorCode UnsteadyBegin(Unsteady *unsteady, Restart *restart);
/* Beside IncompressibleSave. */
PetscErrorCode UnsteadySave(Unsteady *unsteady, Checkpoint *checkpoint);
