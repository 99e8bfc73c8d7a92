/* Initial fields from a table, whose columns have the names of Runnel's own fields. */
#pragma once

#include "twophase/case/snapshot.h"
#include "twophase/case/state.h"

/* What the case says at a point; the table's columns go over it. */
typedef PetscErrorCode GivenSource(const void *context, const double position[3], GivenState *given);

/* Collective. Fills a snapshot that has its path and origin. Every rank holds all of it. */
PetscErrorCode InitialTableRead(MPI_Comm comm, const Fluids *fluids, int dimension, GivenSource *source,
                                const void *context, Snapshot *snapshot);
