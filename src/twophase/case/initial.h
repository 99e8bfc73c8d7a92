/* From the regions to cell means. All of it is local. */
#pragma once

#include "twophase/case/settings.h"

/* The conservative mean over a cell of the grid. *region is the one that covers it, or -1 if an edge cuts it. `seen`
 * gets a 1 for each region that had a share. */
PetscErrorCode InitialMean(const TwophaseProblem *problem, const PetscInt cell[3], Conserved *mean, int *region,
                           int seen[]);

/* Finds the changes of region in the cells [first, end) and at their low faces: their number, and the last. */
PetscErrorCode InitialJumps(const TwophaseProblem *problem, PetscInt first, PetscInt end, double *count,
                            double *position);
