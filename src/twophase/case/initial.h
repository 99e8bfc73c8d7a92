/* From the regions to cell means. All of it is local. */
#pragma once

#include "twophase/case/settings.h"

/* `region` is the one that covers the cell, or -1 if an edge cuts it. */
typedef PetscErrorCode MeanTaker(void *context, const PetscInt cell[3], const Conserved *mean, int region);

/* Hands over the mean of each of the grid's cells [from, to), in no set order. Unless it is NULL, `seen` gets a 1 for
 * each region that had a share. */
PetscErrorCode InitialMeans(const TwophaseProblem *problem, const PetscInt from[3], const PetscInt to[3],
                            MeanTaker *take, void *context, int seen[]);

/* Finds the changes of region in the cells [first, end) and at their low faces: their number, and the last. */
PetscErrorCode InitialJumps(const TwophaseProblem *problem, PetscInt first, PetscInt end, double *count,
                            double *position);
