/* Starting from an earlier solution: a checkpoint's, or that of the previous value of a scan. */
#pragma once

#include "incompressible/state.h"

/* Only the checkpoint of a run in time has this. */
#define CLOCK_DATASET "time/clock"

void IncompressibleFingerprint(Incompressible *solver);
/* Clears *same unless the checkpoint is of this very problem. */
PetscErrorCode IncompressibleMatch(const Incompressible *solver, Restart *restart, bool *same);
/* Takes over the checkpoint's initialHash, and warns if the case has another `initial`. */
PetscErrorCode IncompressibleLoadOrigin(Incompressible *solver, Restart *restart);
PetscErrorCode IncompressibleSave(Run *run, void *state, Checkpoint *checkpoint);
PetscErrorCode IncompressibleLoad(Incompressible *solver);
/* The solution alone, carried to the wanted degrees. Sets *same if it is of this very problem. */
PetscErrorCode IncompressibleLoadFields(Incompressible *solver, Restart *restart, bool *same);
/* The least and the greatest at its vertices. The solver must have no solution yet, and is left without one. */
PetscErrorCode IncompressibleLoadTemperatures(Incompressible *solver, Restart *restart, double range[2]);
/* Starts from the previous value of a scan, if that has the same mesh and fields. */
PetscErrorCode IncompressibleInherit(Incompressible *solver, Incompressible *earlier);
