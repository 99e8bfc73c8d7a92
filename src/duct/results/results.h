/* The result files. */
#pragma once

#include "duct/state.h"

/* Adds the present nodes to the trajectories, in place of any rows of the same iteration. */
PetscErrorCode DuctTrace(Duct *duct);
PetscErrorCode DuctWrite(Run *run, void *state);
