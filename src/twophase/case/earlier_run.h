/* Initial fields from the checkpoint of an earlier run, on another grid. */
#pragma once

#include "twophase/case/fluids.h"
#include "twophase/case/snapshot.h"

/* Collective. Fills a snapshot that has its path and origin; each rank gets the part that its `box` of the grid needs.
 * The earlier run's fluids must be among these. */
PetscErrorCode EarlierRunLoad(MPI_Comm comm, const Fluids *fluids, const Grid *grid, const Box *box,
                              Snapshot *snapshot);
/* Collective. Refuses a checkpoint that does not fit the case, without reading its fields. */
PetscErrorCode EarlierRunCheck(MPI_Comm comm, const Fluids *fluids, const Grid *grid, const char *path);
