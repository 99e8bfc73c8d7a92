/* Saving a run, and resuming it. */
#pragma once

#include "duct/state.h"

PetscErrorCode DuctSave(Run *run, void *state, Checkpoint *checkpoint);
/* Reads and checks run->restart. DuctResume then puts its nodes in place, after the first grid has been solved. */
PetscErrorCode DuctLoad(Duct *duct);
PetscErrorCode DuctResume(Duct *duct);
