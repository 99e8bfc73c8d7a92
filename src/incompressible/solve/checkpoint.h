/* Starting from an earlier solution: a checkpoint's, or that of the previous value of a scan. */
#pragma once

#include "incompressible/state.h"

void IncompressibleFingerprint(Incompressible *solver);
PetscErrorCode IncompressibleSave(Run *run, void *state, Checkpoint *checkpoint);
PetscErrorCode IncompressibleLoad(Incompressible *solver);
/* Starts from the previous value of a scan, if that has the same mesh and fields. */
PetscErrorCode IncompressibleInherit(Incompressible *solver, Incompressible *earlier);
