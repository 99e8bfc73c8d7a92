/* Where a run in time begins, and what it saves. */
#pragma once

#include "incompressible/time/state.h"

/* For ProblemSettle: the temperatures that the checkpoint's run was given if the case is the same, else its field's. */
PetscErrorCode UnsteadyStartTemperatures(Incompressible *solver, Restart *restart, double range[2]);
/* Before the problem is discretised. A resumed run keeps the datum of the pressure, the units of the drops over periods
 * and the reference temperature, to which its saved steps belong; another ts.max_time or `initial` would move them. */
PetscErrorCode UnsteadyKeepScales(Unsteady *unsteady, Restart *restart);
/* Sets the solver's solution, and creates the history. It starts from the initial fields if `restart` is NULL, and at
 * t = 0 from a steady checkpoint. From one in time it goes on: exactly if the case is the same, else as from a start.
 */
PetscErrorCode UnsteadyBegin(Unsteady *unsteady, Restart *restart);
/* Beside IncompressibleSave. */
PetscErrorCode UnsteadySave(Unsteady *unsteady, Checkpoint *checkpoint);
