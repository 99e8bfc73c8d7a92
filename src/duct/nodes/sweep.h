/* Wixcey's sweep: a Newton step for the speed at each end, then one for speed and position at each inner node. */
#pragma once

#include "duct/case/settings.h"
#include "duct/nodes/grid.h"

/* Collective. Does one sweep. If settings->deletes, the first node that would reach a neighbour is left where it was
 * and named in *doomed; otherwise that is -1. The result does not depend on the number of ranks. */
PetscErrorCode DuctSweep(DuctGrid *grid, const SweepSettings *settings, Vec nodes, PetscInt *doomed);
