/* Boxes of cells, and moving their values from the ranks that hold them to those that want them. */
#pragma once

#include "base/compat.h"

/* The cells [from, to) of the whole grid. */
typedef struct {
  PetscInt from[3], to[3];
} Range;

Range RangeOverlap(Range one, Range other);
size_t RangeSize(Range range);
/* Collective. `held` and `wanted` have a box for each rank. `sent` has, rank by rank, the cells that each wants of this
 * one, with so many fields each; `received` gets what this one wants of each. */
PetscErrorCode RangesExchange(MPI_Comm comm, const Range held[], const Range wanted[], int fields, const double sent[],
                              double received[]);
