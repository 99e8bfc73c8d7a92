/* A checkpoint holds the last solution with all that makes its mesh, and the state of the search. The same case goes on
 * from there; another flow through the same die takes the solution as its first guess. Collective. */
#pragma once

#include "dieswell/solve/search.h"

PetscErrorCode DieswellSave(Checkpoint *checkpoint, const SwellSearch *search);
PetscErrorCode DieswellLoad(Restart *restart, SwellSearch *search);
