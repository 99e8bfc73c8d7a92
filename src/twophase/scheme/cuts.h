/* Where the bodies cut the grid: the fields of ARRAY_CUTS. Both functions are collective. */
#pragma once

#include "twophase/scheme/flow.h"

/* Measures this rank's cells and fills the margin. It refuses a body that the grid cannot hold, and warns of thin
 * parts. */
PetscErrorCode CutsMeasure(TwophaseFlow *flow);
/* From this rank's cells to the whole margin, corners included. */
PetscErrorCode CutsFillMargin(TwophaseFlow *flow);

/* The wall in a cell: its normal into the body, times its area over the cell's whole volume. */
void CutsWall(const TwophaseFlow *flow, const PetscInt cell[3], double wall[3]);
