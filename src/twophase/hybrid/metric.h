#pragma once

#include "twophase/grid/grid.h"
#include "twophase/kernel/sweep.h"

/* The operators of an element along axis d. One outside the grid is the image of one inside, by period or mirror. */
Metric MetricOf(const Grid *grid, int d, PetscInt element, bool periodic, double gravity);
